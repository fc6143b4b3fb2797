#include <gmock/gmock.h>

#include <fstream>

#include "exporter/config/load_config.hpp"

namespace cooling::config {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
namespace fs = std::filesystem;

// Lines 1 to 3, and lines 4 to 7.
const std::string a_bus = "[[bus]]\nname = \"a\"\nport = \"/dev/ttyX\"\n";
std::string a_device(const std::string& name = "u", int address = 1, const std::string& map = "iteaq-coolrow5000") {
  return "[[bus.device]]\nname = \"" + name + "\"\naddress = " + std::to_string(address) + "\nmap = \"" + map + "\"\n";
}
const std::string writes =
    "[writes]\naudit_log = \"audit.jsonl\"\n[[writes.token]]\nname = \"noc\"\nfile = \"token\"\n";

class Configuration : public testing::Test {
 protected:
  void SetUp() override {
    auto name = (fs::temp_directory_path() / "config-test-XXXXXX").string();
    folder = mkdtemp(name.data());
    save_token("0123456789abcdef\r\n");
  }
  void TearDown() override { fs::remove_all(folder); }

  void save_token(const std::string& content, fs::perms perms = fs::perms::owner_read | fs::perms::owner_write) {
    std::ofstream(folder / "token") << content;
    fs::permissions(folder / "token", perms);
  }
  std::optional<Config> load(const std::string& text) {
    problems = {};
    return parse_config(text, folder / "site.toml", maps, problems);
  }
  // Without the folder.
  std::vector<std::string> errors(const std::string& text) {
    const bool loaded = load(text).has_value();
    auto lines = problems.errors();
    EXPECT_EQ(loaded, lines.empty());
    for (auto& line : lines) line.erase(0, folder.string().size() + 1);
    return lines;
  }
  void expect_error(const std::string& text, const std::string& place, const std::string& cause) {
    EXPECT_THAT(errors(text), ElementsAre(testing::AllOf(testing::StartsWith("site.toml:" + place), HasSubstr(cause))))
        << text;
  }

  fs::path folder;
  map::Catalog maps;
  text::Problems problems;
};

TEST_F(Configuration, DefaultsAreFiveSecondsAt9600Baud8N1AndNothingWritable) {
  const auto config = load(a_bus + a_device()).value();
  const auto& settings = config.buses.at(0).settings;
  EXPECT_EQ(settings.master.line, (modbus::LineSettings{9600, modbus::Parity::none, 1, false}));
  EXPECT_EQ(settings.devices.at(0).pace, (source::Pace{5s, 60s, 500ms, std::nullopt, 0s}));
  EXPECT_EQ(settings.devices.at(0).max_gap, 0U);
  EXPECT_THAT(config.devices.at(0).writable, IsEmpty());
  EXPECT_FALSE(config.writes);
}

TEST_F(Configuration, TheNearestIntervalAndLabelWin) {
  const auto config = load("interval = \"1m\"\nsettings_interval = \"1h\"\n" + a_bus +
                           "interval = \"10s\"\nlabels = { room = \"A\", row = \"1\" }\n" + a_device() +
                           a_device("v", 2) + "interval = \"0s\"\ntimeout = \"1.5s\"\nlabels = { row = \"3\" }\n")
                          .value();
  EXPECT_EQ(config.buses[0].settings.devices[0].pace, (source::Pace{10s, 1h, 500ms, std::nullopt, 0s}));
  EXPECT_EQ(config.buses[0].settings.devices[1].pace, (source::Pace{0s, 1h, 1500ms, std::nullopt, 0s}));
  EXPECT_EQ(config.devices[1].labels, (Labels{{"room", "A"}, {"row", "3"}}));
}

TEST_F(Configuration, KeywordsMayBeInAnyLetterCase) {
  const auto config =
      load(
          "[[Bus]]\nName = \"A\"\nPORT = \"RTU+TCP://Gate:4001\"\nparity = \"Even\"\necho = True\ntimeout = "
          "\"200MS\"\n" +
          std::string("[[Bus.Device]]\nname = \"U\"\naddress = 0X10\nmap = \"ET2017\"\nwritable = [\"Power\"]\n"))
          .value();
  const auto& settings = config.buses.at(0).settings;
  EXPECT_EQ(settings.port.text(), "rtu+tcp://gate:4001");
  EXPECT_EQ(settings.master,
            (modbus::MasterSettings{modbus::Transport::rtu_over_tcp, {9600, modbus::Parity::even}, true, 200ms}));
  EXPECT_EQ(config.devices.at(0).name, "U");
  EXPECT_EQ(config.devices.at(0).address, 16);
  EXPECT_EQ(config.devices.at(0).map->name, "et2017");
}

TEST_F(Configuration, AllErrorsComeAtOnceWithTheirPlacesAndTheNearestNames) {
  EXPECT_THAT(errors(a_bus + "baud = 9800\nparrity = \"none\"\nstop_bits = true\n" + a_device("u", 1, "coolrow500") +
                     a_device("u", 1)),
              ElementsAre(HasSubstr("site.toml:4:8: baud 9800 is not supported; did you mean 9600?"),
                          "site.toml:5:1: unknown key \"parrity\" in [[bus]]; did you mean \"parity\"?",
                          "site.toml:6:13: stop_bits must be a whole number, not true or false",
                          "site.toml:10:7: unknown map \"coolrow500\"; did you mean \"iteaq-coolrow5000\"?",
                          "site.toml:12:8: the device name \"u\" is already used on line 8",
                          "site.toml:13:11: address 1 of this bus is already used on line 9"));
}

TEST_F(Configuration, EachMistakeIsNamedWhereItStands) {
  expect_error("", "", "there is no [[bus]]");
  expect_error(a_bus, "1:", "no [[bus.device]]");
  expect_error("interval = 5\n" + a_bus + a_device(), "1:12", "such as \"5s\"");
  expect_error("interval = \"5\"\n" + a_bus + a_device(), "1:12", "is not a duration");
  expect_error("interval = \"５s\"\n" + a_bus + a_device(), "1:12", "U+FF15");
  expect_error(a_bus + a_device("u", 0), "6:11", "broadcast");
  expect_error(a_bus + a_device("u", 248), "6:11", "from 1 to 247");
  expect_error(a_bus + a_device() + "labels = { job = \"x\" }", "8:12",
               "\"job\" is one that the exporter or Prometheus sets");
  expect_error(a_bus + a_device() + "labels = { \"机房\" = \"x\" }", "8:12", "not a label name");
  expect_error(a_bus + a_device() + "labels = { row = 3 }", "8:18", "text in quotes");
  expect_error(a_bus + a_device(std::string(201, 'x')), "5:8", "limit of 200");
  expect_error("[[bus]]\nname = \"a\"\nport = \"COM3\"\n" + a_device(), "3:8", "is not a port");
  expect_error("[[bus]]\nname = \"a\"\nport = \"tcp://h\"\nrs485 = true\n" + a_device(), "4:9", "not a gateway");
  EXPECT_THAT(errors(a_bus + a_device("u", 255, "et2017")), IsEmpty());
}

TEST_F(Configuration, APortIsOnePortUnderAnyName) {
  std::ofstream(folder / "ttyUSB0").put(' ');
  fs::create_symlink("ttyUSB0", folder / "by-id");
  const auto two = [](const std::string& first, const std::string& second) {
    return "[[bus]]\nname = \"a\"\nport = \"" + first + "\"\n" + a_device() + "[[bus]]\nname = \"b\"\nport = \"" +
           second + "\"\n" + a_device("v");
  };
  expect_error(two("./ttyUSB0", "./by-id"), "10:8", "already used on line 3");
  expect_error(two("tcp://Gate", "rtu+tcp://gate:502"), "10:8", "already used on line 3");
}

TEST_F(Configuration, ABusThatCannotKeepItsIntervalGetsAWarning) {
  // A CoolRow takes 96 characters and two gaps at 9600 baud, and 5 ms to think: 112 ms.
  std::string eight = "interval = \"1s\"\n" + a_bus;
  for (int i = 1; i <= 8; ++i) eight += a_device("u" + std::to_string(i), i);
  ASSERT_TRUE(load(eight));
  EXPECT_THAT(problems.warnings(), IsEmpty());
  ASSERT_TRUE(load(eight + a_device("ninth", 9)));
  EXPECT_THAT(problems.warnings(), ElementsAre(HasSubstr("needs 101 % of its time")));
}

TEST_F(Configuration, LimitsNarrowAVendorsRangeAndReplaceOurGuard) {
  const auto range = [&](const std::string& map, const std::string& point, const std::string& limits) {
    const auto keys =
        "writable = [\"" + point + "\"]\n" + (limits.empty() ? "" : "limits = { " + point + " = " + limits + " }\n");
    return load(a_bus + a_device("u", 1, map) + keys).value().devices[0].writable.begin()->second.value();
  };
  EXPECT_EQ(range("iteaq-coolrow5000", "supply_air_temperature_setpoint", ""), (map::Range{15, 32}));
  EXPECT_EQ(range("iteaq-coolrow5000", "supply_air_temperature_setpoint", "[17, 24.5]"), (map::Range{17, 24.5}));
  EXPECT_EQ(range("airsys-chiller", "temperature_setpoint_1", ""), (map::Range{5, 40}));
  EXPECT_EQ(range("airsys-chiller", "temperature_setpoint_1", "[-10, 60]"), (map::Range{-10, 60}));
  expect_error(a_bus + a_device() + "limits = { humidity_setpoint = [20, 61] }", "8:32",
               "wider than the vendor's range for humidity_setpoint, 20 to 60");
}

TEST_F(Configuration, NoProtectionSettingAndNoRowWithoutARangeIsWritable) {
  const auto name_at = [&](const char* map, const char* spelling) {
    const auto& points = maps.find(map, problems)->points;
    return std::ranges::find(points, spelling, [](const auto& point) { return point.location.spelling; })->name;
  };
  for (const auto& [map, spelling] : {std::pair{"airsys-cybercool", "30017"},
                                      {"airsys-cybercool", "30018"},
                                      {"et2017", "0x002C"},
                                      {"et2017", "0x002E"},
                                      {"et2017", "0x002F"}}) {
    expect_error(a_bus + a_device("u", 1, map) + "writable = [\"" + name_at(map, spelling) + "\"]", "8:13",
                 "never writable");
  }
  expect_error(a_bus + a_device("u", 1, "et2017") + "writable = [\"" + name_at("et2017", "0x0029") + "\"]", "8:13",
               "gives no range");
  expect_error(a_bus + a_device() + "writable = [\"smoke\"]", "8:13", "read-only");
  expect_error(a_bus + a_device() + "writable = [\"powr\"]", "8:13", "did you mean \"power\"?");
}

TEST_F(Configuration, AnInterlockNamesPowerCommandsAndRulesOutSchedules) {
  const auto site = [](const std::string& writable, const std::string& interlock) {
    return a_bus + a_device("u", 1, "crac-v2-dual") + "writable = [" + writable + "]\n" +
           a_device("c", 2, "airsys-chiller") + writes + "[[writes.interlock]]\n" + interlock;
  };
  const auto config = load(site("\"power\"", "devices = [\"u\", \"c/power_2\"]\nmin_running = 1")).value();
  const auto& channel = config.writes->interlocks.at(0).members.at(1);
  EXPECT_EQ(config.devices[channel.device].map->points[channel.running].name, "running_2");
  expect_error(site("\"duty_unit_count\"", "devices = [\"u\"]\nmin_running = 1"), "8:13",
               "behind its interlock's back");
  expect_error(site("", "devices = [\"c\"]\nmin_running = 1"), "19:12", R"("c/power_1" or "c/power_2")");
  expect_error(site("", "devices = [\"u\", \"u/power\"]\nmin_running = 1"), "19:17", "twice");
  expect_error(site("", "devices = [\"u\"]\nmin_running = 2"), "20:15", "from 1 to 1");
}

TEST_F(Configuration, ATokenIsLongPrivateAndNeverQuoted) {
  const auto site = a_bus + a_device() + writes;
  EXPECT_EQ(load(site).value().writes->tokens.at(0).secret, "0123456789abcdef");
  EXPECT_EQ(load(site).value().writes->audit_log, folder / "audit.jsonl");
  save_token("0123456789abcde\n");
  expect_error(site, "12:8", "from 16 to 256 characters");
  EXPECT_THAT(problems.errors().at(0), testing::Not(HasSubstr("0123456789")));
  save_token("0123456789abcdef", fs::perms::owner_read | fs::perms::others_read);
  expect_error(site, "12:8", "world-readable");
}

TEST_F(Configuration, PastALimitComesARefusalThatStatesIt) {
  std::string buses;
  for (std::size_t i = 0; i <= most_buses; ++i) buses += "[[bus]]\n";
  expect_error(buses, "1:", "limit of 1024");
  std::string devices = a_bus;
  for (std::size_t i = 0; i <= most_devices; ++i) devices += "[[bus.device]]\n";
  expect_error(devices, "1:", "limit of 20000");
  std::string labels = a_bus + a_device() + "[bus.device.labels]\n";
  for (std::size_t i = 0; i <= most_labels; ++i) labels += "l" + std::to_string(i) + " = \"x\"\n";
  expect_error(labels, "41:1", "limit of 32");
}

}  // namespace
}  // namespace cooling::config
