#include "exporter/config/load_config.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/text/text_file.hpp"
#include "exporter/config/bus_load.hpp"
#include "exporter/config/judging_scope.hpp"
#include "exporter/config/labels.hpp"
#include "exporter/config/load_access.hpp"
#include "exporter/config/load_agent.hpp"
#include "exporter/config/load_groups.hpp"
#include "exporter/config/load_writes.hpp"
#include "exporter/config/threshold_scope.hpp"

namespace cooling::config {
namespace {

using namespace std::chrono_literals;
using modbus::Transport;
using text::Fields;
using text::Value;

// The same keys stand at the top, on a bus and on a device; the nearest wins.
source::Pace load_pace(Fields& fields, source::Pace pace) {
  pace.interval = fields["interval"].duration({}, 1h).value_or(pace.interval);
  pace.settings_interval = fields["settings_interval"].duration({}, 24h).value_or(pace.settings_interval);
  pace.timeout = fields["timeout"].duration(1ms, 30s).value_or(pace.timeout);
  if (const auto guard = fields["guard"].duration({}, 60s)) pace.guard = guard;
  pace.silence = fields["silence"].duration({}, 10s).value_or(pace.silence);
  if (const auto max_age = fields["max_age"].duration(1s, 24h)) pace.max_age = max_age;
  return pace;
}

modbus::MasterSettings load_line(Fields& fields, Transport transport) {
  modbus::MasterSettings master{.transport = transport};
  auto& line = master.line;
  line.baud = static_cast<int>(
      fields["baud"].one_of({modbus::baud_rates.begin(), modbus::baud_rates.end()}).value_or(line.baud));
  line.parity = fields["parity"].keyword<modbus::Parity>(modbus::parity_names).value_or(line.parity);
  line.stop_bits = static_cast<int>(fields["stop_bits"].integer(1, 2).value_or(line.stop_bits));
  line.rs485 = fields["rs485"].boolean().value_or(false);
  master.echo = fields["echo"].boolean().value_or(false);
  master.pause_after_timeout = fields["pause_after_timeout"].duration({}, 30s).value_or(Duration{});
  master.ignore_mbap_ids = fields["ignore_mbap_ids"].boolean().value_or(false);
  if (master.ignore_mbap_ids && transport != Transport::tcp)
    fields["ignore_mbap_ids"].reject("only a tcp:// gateway sends the header with these ids");
  if (line.rs485 && transport != Transport::serial) fields["rs485"].reject("rs485 is for a serial port, not a gateway");
  if (master.echo && transport == Transport::tcp)
    fields["echo"].reject("a tcp:// gateway does not echo; is it an rtu+tcp:// one?");
  return master;
}

// Says where something was first used, the second time.
class Uses {
 public:
  void claim(const std::string& key, const Value& place, std::string_view what) {
    const auto [first, is_new] = lines_.emplace(key, place.node().position.line);
    if (!is_new) place.reject(fmt::format("{} is already used on line {}", what, first->second));
  }

 private:
  std::map<std::string, std::uint32_t> lines_;
};

class Loader {
 public:
  Loader(std::filesystem::path folder, map::Catalog& maps) : folder_(std::move(folder)), maps_(maps) {}

  Config load(const Value& root) {
    Fields fields(root, "the configuration");
    const auto pace = load_pace(fields, {});
    has_timeout_ = static_cast<bool>(fields["timeout"]);
    ThresholdScope thresholds(fields["thresholds"], nullptr);
    JudgingScope judging(fields, JudgingScope::Level::site, nullptr);
    config_.judging = judging.judging();
    const auto buses = fields["bus"].items();
    if (buses.empty()) root.reject("there is no [[bus]], so nothing to poll");
    if (buses.size() > most_buses) {
      fields["bus"].reject(fmt::format("more buses than the limit of {}", most_buses));
    } else {
      for (const auto& bus : buses) load_bus(bus, pace, thresholds, judging);
    }
    thresholds.reject_unused();
    judging.reject_unused();
    const auto interlock_names = load_writes(fields["writes"], folder_, writable_lists_, config_);
    load_groups(fields["group"], interlock_names, judging, config_);
    return std::move(config_);
  }

 private:
  modbus::Port load_port(const Value& value) {
    const auto text = value.text(1000);
    if (!text) return {};
    auto parsed = modbus::parse_port(*text);
    if (const auto* cause = std::get_if<std::string>(&parsed)) {
      value.reject(*cause);
      return {};
    }
    auto& port = std::get<modbus::Port>(parsed);
    auto identity = port.endpoint();
    if (port.transport == Transport::serial) {
      port.path = folder_ / (port.path.starts_with("./") && !folder_.empty() ? port.path.substr(2) : port.path);
      std::error_code unreachable;
      identity = std::filesystem::weakly_canonical(port.path, unreachable);
      if (unreachable) identity = port.path;
    }
    ports_.claim(identity, value, "the port " + identity);
    return port;
  }

  Access load_link(Fields& fields, Bus& bus) {
    const auto port = fields.require("port");
    auto& settings = bus.settings;
    if (port.is(text::Node::Type::string) && snmp::names_agent(port.node().text)) {
      bus.agent = load_agent(fields, settings.name, folder_);
      // One port may serve a unit for each community or context.
      const auto& credentials = bus.agent->credentials;
      ports_.claim(bus.port_text() + '\n' + credentials.community + '\n' + credentials.context, port, "this agent");
      return {};
    }
    fields["snmp"].reject("snmp is for a port that begins with snmp://");
    settings.port = load_port(port);
    settings.master = load_line(fields, settings.port.transport);
    auto access = load_access(fields, settings.port);
    settings.listen_only = access.listen_only;
    return access;
  }

  void load_bus(const Value& table, const source::Pace& inherited, ThresholdScope& site_thresholds,
                JudgingScope& site_judging) {
    Fields fields(table, "[[bus]]");
    Bus bus;
    auto& settings = bus.settings;
    settings.name = fields.require("name").text(longest_name).value_or("");
    if (!settings.name.empty())
      bus_names_.claim(settings.name, fields["name"], fmt::format("the bus name \"{}\"", settings.name));
    auto access = load_link(fields, bus);
    access.has_timeout = has_timeout_ || fields["timeout"];
    const auto pace = load_pace(fields, inherited);
    settings.master.timeout = pace.timeout;
    bus.labels = load_labels(fields["labels"], {});
    ThresholdScope thresholds(fields["thresholds"], &site_thresholds);
    JudgingScope judging(fields, JudgingScope::Level::bus, &site_judging);
    bus.judging = judging.judging();
    Uses addresses;
    const auto devices = fields["device"].items();
    if (devices.empty() && table.is(text::Node::Type::table)) table.reject("this bus has no [[bus.device]]");
    if (config_.devices.size() + devices.size() > most_devices) {
      table.reject(fmt::format("more devices than the limit of {}", most_devices));
    } else {
      for (const auto& device : devices) load_device(device, bus, access, pace, thresholds, judging, addresses);
    }
    judging.reject_unused();
    thresholds.reject_unused();
    if (bus.agent) {
      bus.agent->devices = settings.devices;
    } else if (const auto load = bus_load(settings); load > 1) {
      table.problems().warning(
          table.node().place(),
          fmt::format("bus \"{}\" needs {:.0f} % of its time to keep its intervals, so its units will be polled in "
                      "turn, less often; raise the interval or the baud rate, or split the bus",
                      settings.name, load * 100));
    }
    config_.buses.push_back(std::move(bus));
  }

  std::shared_ptr<const map::Map> load_map(const Value& value, int baud) {
    const auto name = value.text(longest_name);
    if (!name) return nullptr;
    if (!maps_.has(*name))
      value.reject(fmt::format("unknown map \"{}\"{}", *name, text::suggestion(*name, maps_.names())));
    auto map = maps_.find(*name, value.problems());
    if (maps_.has(*name) && !map) value.reject(fmt::format("the map \"{}\" has errors", *name));
    if (map && !map->dialect.bauds.empty() && std::ranges::count(map->dialect.bauds, baud) == 0) {
      value.problems().warning(value.node().place(), fmt::format("the manual of {} lists {} baud, not {}", map->name,
                                                                 fmt::join(map->dialect.bauds, ", "), baud));
    }
    return map;
  }

  void load_device(const Value& table, Bus& bus, const Access& access, const source::Pace& inherited,
                   ThresholdScope& bus_thresholds, JudgingScope& bus_judging, Uses& addresses) {
    Fields fields(table, "[[bus.device]]");
    Device device{.bus = config_.buses.size(), .position = bus.settings.devices.size()};
    device.name = fields.require("name").text(longest_name).value_or("");
    if (!device.name.empty())
      device_names_.claim(device.name, fields["name"], fmt::format("the device name \"{}\"", device.name));
    if (device.name == "." || device.name == "..") fields["name"].reject("this name could not stand in a URL");
    device.map = load_map(fields.require("map"), bus.settings.master.line.baud);
    check_protocol(fields["map"], device.map, bus);
    if (bus.agent) {
      device.agent_address = load_agent_address(fields, device.map.get());
      if (device.map)
        addresses.claim(device.map->name + ' ' + device.address_text(), fields["map"], "this unit of the agent");
    } else if (const auto address = load_address(fields.require("address"), device.map.get(), access)) {
      device.address = *address;
      addresses.claim(std::to_string(*address), fields["address"], fmt::format("address {} of this bus", *address));
    }
    device.labels = load_labels(fields["labels"], bus.labels);
    auto pace = load_pace(fields, inherited);
    if (bus.agent && device.map && !access.has_timeout && !fields["timeout"])
      pace.timeout = device.map->agent->timeout.value_or(agent::usual_timeout);
    const auto max_gap = static_cast<unsigned>(fields["max_gap"].integer(0, 2000).value_or(0));
    device.may_stop = fields["may_stop"].boolean().value_or(false);
    load_writable(fields["writable"], fields["limits"], device);
    check_may_write(fields["writable"], device, access);
    ThresholdScope thresholds(fields["thresholds"], &bus_thresholds);
    thresholds.apply_to(device);
    thresholds.reject_unused();
    JudgingScope judging(fields, JudgingScope::Level::device, &bus_judging);
    device.judging = judging.judging_for(device.map.get());
    judging.reject_unused();
    auto accepted = load_listening(fields, device.map.get(), access);
    if (device.map)
      bus.settings.devices.push_back(
          {device.name, device.address, device.map, pace, max_gap, std::move(accepted), device.agent_address});
    writable_lists_.push_back(fields["writable"]);
    config_.device_index.emplace(device.name, config_.devices.size());
    config_.devices.push_back(std::move(device));
  }

  std::filesystem::path folder_;
  map::Catalog& maps_;
  Config config_;
  bool has_timeout_ = false;  // at the top
  std::vector<Value> writable_lists_;
  Uses bus_names_;
  Uses device_names_;
  Uses ports_;
};

}  // namespace

std::optional<Config> parse_config(std::string text, const std::filesystem::path& file, map::Catalog& maps,
                                   text::Problems& problems) {
  const auto tree = parse_toml(std::move(text), file.string(), problems);
  if (!tree) return std::nullopt;
  auto config = Loader(file.parent_path(), maps).load(Value(&*tree, problems));
  return problems.error_count() == 0 ? std::optional(std::move(config)) : std::nullopt;
}

std::optional<Config> load_config(const std::filesystem::path& file, const std::filesystem::path& maps_folder,
                                  text::Problems& problems) {
  map::Catalog maps(maps_folder, problems);
  auto text = read_text_file(file, problems);
  return text ? parse_config(std::move(*text), file, maps, problems) : std::nullopt;
}

}  // namespace cooling::config
