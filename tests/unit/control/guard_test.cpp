// The guards that an end-to-end test cannot reach: other hosts, and the passing of an hour.
#include <gtest/gtest.h>

#include "drivers/map/catalog.hpp"
#include "exporter/config/twins.hpp"
#include "exporter/control/audit_log.hpp"
#include "exporter/control/guards.hpp"
#include "exporter/control/interlocks.hpp"

namespace cooling::control {
namespace {

using namespace std::chrono_literals;

const std::string secret = "0123456789abcdef";

config::Config site(const std::string& name = "u", const std::string& port = "/dev/a") {
  text::Problems problems;
  config::Config config{.buses = {{.settings = {.port = {.path = port}}}},
                        .device_index = {{name, 0}},
                        .writes = config::Writes{.tokens = {{"noc", secret}}}};
  config.devices.push_back({.name = name, .map = map::Catalog().find("et2017", problems)});
  return config;
}

int status_of(const config::Config& config, const WriteRequest& request) {
  const auto result = authenticate(config, request);
  return result.index() == 0 ? 200 : std::get<Outcome>(result).status;
}

TEST(Authentication, PlainHttpCarriesATokenOnlyFromLoopbackUnlessTheSiteAllowsMore) {
  auto config = site();
  const auto header = "Bearer " + secret;
  EXPECT_EQ(status_of(config, {.authorization = header, .loopback = true}), 200);
  EXPECT_EQ(status_of(config, {.authorization = header, .tls = true}), 200);
  EXPECT_EQ(status_of(config, {.authorization = header}), 403);
  config.writes->allow_plaintext = true;
  EXPECT_EQ(status_of(config, {.authorization = header}), 200);
}

TEST(Authentication, OnlyTheWholeTokenPasses) {
  for (const auto& header :
       {std::string(), std::string("Bearer "), secret, "Basic " + secret, "Bearer " + secret.substr(1),
        "Bearer " + secret + "0", "Bearer " + secret + '\0', "Bearer " + secret + std::string(1000, 'x')}) {
    EXPECT_EQ(status_of(site(), {.authorization = header, .loopback = true}), 401) << header;
  }
  EXPECT_EQ(status_of(site(), {.authorization = "bearer  " + secret, .loopback = true}), 200);
}

TEST(RateLimit, FreesAWriteWhenTheOldestOfTheHourHasPassed) {
  PointHistory history(false);
  const TimePoint start{100h};
  for (int i = 0; i < 12; ++i) {
    EXPECT_EQ(history.wait_for_rate(12, start + i * 1min), 0s);
    history.count_frame(start + i * 1min);
  }
  EXPECT_EQ(history.wait_for_rate(12, start + 20min), 40min);
  EXPECT_EQ(history.wait_for_rate(10, start + 20min), 42min);
  EXPECT_EQ(history.wait_for_rate(12, start + 60min), 0s);
}

TEST(History, KnowsAPointAgainAfterItsDeviceWasRenamedOrMoved) {
  const TimePoint now{100h};
  const auto is_remembered = [&](const std::string& name, const std::string& port, const std::string& point = "power") {
    const auto before = site();
    History history;
    auto& power = history.of(before, before.devices[0], *before.devices[0].map->index_of("power"));
    power.count_frame(now);
    power.record({.value = 0, .time = now, .acknowledged = true});
    const auto after = site(name, port);
    history.find_units_in(after);
    const auto& found = history.of(after, after.devices[0], *after.devices[0].map->index_of(point));
    EXPECT_EQ(found.may_stop(), found.wait_for_rate(1, now) == 1h);
    return found.may_stop();
  };
  EXPECT_TRUE(is_remembered("renamed", "/dev/a"));
  EXPECT_TRUE(is_remembered("u", "/dev/serial/by-path/a"));
  EXPECT_FALSE(is_remembered("renamed", "/dev/b"));
  EXPECT_FALSE(is_remembered("u", "/dev/a", "temperature_setpoint"));
}

TEST(PowerState, ComesFromTheCommandAndTheStateTogether) {
  const auto state = [](std::optional<double> unsettled, const Observation& seen) {
    PointHistory history(true);
    if (unsettled) history.record({.value = *unsettled, .acknowledged = true});
    history.remember(seen, 2);
    return power_of(history, 1);
  };
  EXPECT_EQ(state({}, {.running = true}), Power::running);
  EXPECT_EQ(state(1, {.running = true, .commanded = true}), Power::running);
  EXPECT_EQ(state({}, {.running = true, .commanded = false}), Power::stopping);
  EXPECT_EQ(state(0, {.running = true}), Power::stopping);
  EXPECT_EQ(state(0, {}), Power::stopping);
  EXPECT_EQ(state(0, {.running = false}), Power::stopped);
  EXPECT_EQ(state(1, {.running = false}), Power::starting);
  EXPECT_EQ(state({}, {.running = false, .commanded = true}), Power::starting);
  EXPECT_EQ(state({}, {.running = true, .tripped = true}), Power::stopped);
  EXPECT_EQ(state({}, {}), Power::unknown);
}

TEST(Twins, AreDevicesThatMayResolveToOneUnit) {
  const auto resolver = [](modbus::Port port) {
    if (port.host == "gateway") port.host = "192.0.2.1";
    return port.host == "lost" ? modbus::Resolved{.error = "no such name"} : modbus::resolve(port);
  };
  const auto are_twins = [&](const char* port, std::uint8_t address) {
    config::Config config;
    for (const auto* text : {"tcp://192.0.2.1", port})
      config.buses.push_back({.settings = {.port = std::get<modbus::Port>(modbus::parse_port(text))}});
    config.devices = {{.bus = 0, .address = 1}, {.bus = 1, .address = address}};
    config::Interlock interlock{.members = {{.device = 0}, {.device = 1}}};
    find_twins(config, interlock, resolver);
    EXPECT_EQ(interlock.members[0].twins.size(), interlock.members[1].twins.size());
    return !interlock.members[0].twins.empty();
  };
  for (const auto* port : {"tcp://gateway", "rtu+tcp://gateway:502", "tcp://[::ffff:192.0.2.1]", "tcp://lost"})
    EXPECT_TRUE(are_twins(port, 1)) << port;
  for (const auto* port : {"tcp://192.0.2.2", "tcp://gateway:503", "/dev/a"}) EXPECT_FALSE(are_twins(port, 1)) << port;
  EXPECT_TRUE(are_twins("tcp://192.0.2.1", 255));
  EXPECT_TRUE(are_twins("tcp://gateway", 0));
  EXPECT_FALSE(are_twins("tcp://gateway", 2));
}

TEST(AuditLog, ClientsWithoutATokenGetTwentyLinesAndThenOneAMinute) {
  AnonymousLines log;
  const TimePoint start{100h};
  for (int i = 0; i < 20; ++i) EXPECT_EQ(log.allow(start), 0U);
  for (int i = 0; i < 1000; ++i) ASSERT_FALSE(log.allow(start + 59s));
  EXPECT_EQ(log.allow(start + 1min), 1000U);
  EXPECT_FALSE(log.allow(start + 1min));
}

}  // namespace
}  // namespace cooling::control
