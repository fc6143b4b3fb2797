#include "exporter/metrics/polling_series.hpp"

#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {
namespace {

constexpr std::string_view bus_up_name = "cooling_bus_up";
constexpr std::string_view bus_up_help = "1 while the port is open or the gateway is connected.";
constexpr std::string_view bus_silent_name = "cooling_bus_silent";
constexpr std::string_view bus_silent_help =
    "1 while the link is open and none of the bus's two or more units answers.";
constexpr std::string_view master_stopped_name = "cooling_bus_master_stopped";
constexpr std::string_view master_stopped_help =
    "1 while a bus that only listens hears no request of the other master.";

double unix_time(const std::optional<std::chrono::system_clock::time_point>& time) {
  if (!time) return 0;
  return static_cast<double>(std::chrono::duration_cast<std::chrono::milliseconds>(time->time_since_epoch()).count()) /
         1000;
}

}  // namespace

PollingSeries::PollingSeries(const config::Config& config) : config_(config) {
  for (const auto& bus : config.buses) bus_labels_.push_back(label("bus", bus.settings.name) + own_labels(bus.labels));
  for (const auto& device : config.devices) {
    device_labels_.push_back(device_labels(config, device));
    info_labels_.push_back((device.map->agent ? "" : label("modbus_address", device.address_text())) +
                           label("map_equipment", name(device.map->equipment)));
  }
}

void PollingSeries::append_devices(std::string& page, std::span<const Shown> shown,
                                   const control::WriteCounts& writes) const {
  static const std::vector<std::string> plain{""};
  static const auto kinds = labels_for("kind", map::kind_names, std::identity{});
  static const auto reasons =
      labels_for("reason", modbus::failures, [](modbus::Outcome outcome) { return name(outcome); });
  static const auto results = labels_for("result", control::result_names, std::identity{});
  const auto family = [&](std::string_view name, std::string_view help, const std::vector<std::string>& variants,
                          auto value) {
    FamilyWriter writer(page, name, help);
    for (const auto& device : shown) {
      writer.begin(device_labels_[device.device]);
      for (std::size_t i = 0; i < variants.size(); ++i) writer.add(variants[i], static_cast<double>(value(device, i)));
    }
  };
  family("cooling_device_up", "1 while the unit answers with data.", plain,
         [](const Shown& d, std::size_t) { return d.snapshot->up; });
  FamilyWriter info(page, "cooling_device_info", "A configured device; always 1.");
  for (const auto& device : shown) info.add(device_labels_[device.device], info_labels_[device.device], 1);
  family("cooling_device_last_success_timestamp_seconds", "When data last came from the unit; 0 if none has.", plain,
         [](const Shown& d, std::size_t) { return unix_time(d.snapshot->last_success); });
  family("cooling_device_unread_points", "Points that cannot be read, by kind.", kinds,
         [](const Shown& d, std::size_t i) { return d.snapshot->unread.at(i); });
  family("cooling_requests_total", "Requests tried.", plain,
         [](const Shown& d, std::size_t) { return d.snapshot->requests; });
  family("cooling_request_errors_total", "Requests that failed, by reason.", reasons,
         [](const Shown& d, std::size_t i) { return d.snapshot->count(modbus::failures.at(i)); });
  append_overheard_writes(page, shown);
  if (!config_.writes) return;
  family("cooling_writes_total", "Writes asked for, by result.", results, [&](const Shown& d, std::size_t i) {
    const auto found = writes.find(config_.devices[d.device].name);
    return found == writes.end() ? 0 : found->second.at(i);
  });
}

// A counter that first appears at 1 shows no increase, so each point that can be written has its 0 from the start.
void PollingSeries::append_overheard_writes(std::string& page, std::span<const Shown> shown) const {
  FamilyWriter writer(page, "cooling_overheard_writes_total", "Writes that the other master has made, by point.");
  for (const auto& one : shown) {
    const auto& device = config_.devices[one.device];
    if (!config_.buses[device.bus].settings.listen_only) continue;
    auto counts = one.snapshot->overheard_writes;
    for (const auto& point : device.map->points) {
      if (point.write) counts.try_emplace(point.name);
    }
    writer.begin(device_labels_[one.device]);
    for (const auto& [point, count] : counts) writer.add(label("point", point), static_cast<double>(count));
  }
}

void PollingSeries::append_buses(std::string& page, std::span<const source::BusSnapshot> buses,
                                 const std::vector<bool>& silent) const {
  using Bus = const source::BusSnapshot&;
  const auto family = [&](std::string_view name, std::string_view help, auto value) {
    FamilyWriter writer(page, name, help);
    for (std::size_t i = 0; i < buses.size(); ++i) writer.add(bus_labels_[i], "", static_cast<double>(value(buses[i])));
  };
  family(bus_up_name, bus_up_help, [](Bus bus) { return bus.up; });
  family(bus_silent_name, bus_silent_help,
         [&](Bus bus) { return silent[static_cast<std::size_t>(&bus - buses.data())]; });
  family("cooling_bus_overloaded", "1 while the bus cannot poll its units at their interval.",
         [](Bus bus) { return bus.overloaded; });
  family("cooling_bus_busy_seconds_total", "Time spent in exchanges and the silences that they need.",
         [](Bus bus) { return seconds(bus.traffic.busy); });
  family("cooling_bus_discarded_bytes_total", "Bytes heard that belonged to no reply.",
         [](Bus bus) { return bus.traffic.discarded_bytes; });
  family("cooling_bus_idle_bytes_total", "Bytes heard between exchanges.",
         [](Bus bus) { return bus.traffic.idle_bytes; });
  family("cooling_bus_foreign_requests_total", "Requests heard from a second master.",
         [](Bus bus) { return bus.traffic.foreign_requests; });
  const auto of_listeners = [&](std::string_view name, std::string_view help, auto value) {
    FamilyWriter writer(page, name, help);
    for (std::size_t i = 0; i < buses.size(); ++i) {
      if (config_.buses[i].settings.listen_only) writer.add(bus_labels_[i], "", static_cast<double>(value(buses[i])));
    }
  };
  of_listeners(master_stopped_name, master_stopped_help, [](Bus bus) { return static_cast<bool>(bus.master_fault); });
  of_listeners("cooling_bus_unpaired_replies_total", "Overheard replies that could not be paired with a request.",
               [](Bus bus) { return bus.unpaired_replies; });
}

void PollingSeries::append_bus_state(std::string& page, std::size_t bus, const source::BusSnapshot& state,
                                     bool silent) const {
  FamilyWriter(page, bus_up_name, bus_up_help).add(bus_labels_[bus], "", state.up ? 1 : 0);
  if (config_.buses[bus].settings.listen_only)
    FamilyWriter(page, master_stopped_name, master_stopped_help).add(bus_labels_[bus], "", state.master_fault ? 1 : 0);
  FamilyWriter(page, bus_silent_name, bus_silent_help).add(bus_labels_[bus], "", silent ? 1 : 0);
}

}  // namespace cooling::metrics
