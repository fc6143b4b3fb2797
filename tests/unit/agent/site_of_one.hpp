// One agent with its poller, on a fake clock.
#pragma once

#include <gtest/gtest.h>

#include "drivers/agent/poller.hpp"
#include "drivers/map/catalog.hpp"
#include "tests/unit/snmp/fake_agent.hpp"

namespace cooling::agent {

class SiteOfOne : public testing::Test {
 protected:
  // Each address is a unit; an empty one is the map's own.
  void start(const std::string& map_name, const std::vector<std::string>& addresses = {""}) {
    text::Problems problems;
    map_ = map::Catalog().find(map_name, problems);
    Settings settings{.name = "card", .port = {"card"}};
    for (const auto& address : addresses) {
      const auto given = address.empty() ? std::nullopt : std::optional(address);
      settings.devices.push_back({.name = "unit" + address,
                                  .map = map_,
                                  .pace = {.interval = interval, .timeout = timeout},
                                  .agent_address = std::get<snmp::Oid>(address_for(*map_, given))});
    }
    poller.emplace(settings, card, observer);
    poll();
  }
  // Every unit once.
  void poll() {
    for (std::size_t i = 0; i < poller->settings().devices.size(); ++i) {
      card.time = std::max(card.time, poller->next_due());
      poller->poll();
    }
  }
  void set(const std::string& name, snmp::Value value) { card.set(base + name, std::move(value)); }
  void erase(const std::string& name) { card.objects.erase(snmp::oid(base + name)); }
  source::DeviceSnapshot unit(std::size_t index = 0) const { return *poller->snapshot().devices.at(index); }
  std::size_t index_of(const std::string& point) const { return map_->index_of(point).value(); }
  std::optional<double> value(const std::string& point, std::size_t index = 0) const {
    const auto sample = unit(index).values.at(index_of(point));
    return sample ? std::optional(sample->value) : std::nullopt;
  }

  std::string base;
  Duration interval = source::Pace().interval;
  Duration timeout = usual_timeout;
  snmp::FakeAgent card;
  source::Observer observer;
  std::optional<Poller> poller;

 private:
  std::shared_ptr<const map::Map> map_;
};

}  // namespace cooling::agent
