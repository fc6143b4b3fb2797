#include "exporter/metrics/page.hpp"

#include "exporter/health/groups.hpp"
#include "exporter/metrics/finding_series.hpp"
#include "exporter/metrics/own_series.hpp"
#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {
namespace {

// Too much room costs nothing, since memory that is never written is never resident. Too little has the page copied
// as it grows, and held twice.
std::size_t generous_size(const config::Config& config) {
  std::size_t size = 0;
  for (const auto& device : config.devices) {
    const auto lines = 2 * (device.map->points.size() + device.thresholds.size()) + 40;
    size += lines * (device_labels(config, device).size() + 80);
  }
  return size;
}

}  // namespace

Page::Page(std::shared_ptr<const site::Site> site)
    : site_(std::move(site)),
      registers_(site_->config()),
      polling_(site_->config()),
      verdicts_(site_->config()),
      groups_(site_->config()),
      point_info_(site_->config()),
      last_size_(generous_size(site_->config())) {}

std::string Page::whole(std::string page, const site::State& state, const control::WriteCounts& writes,
                        control::AuditLogState audit_log, bool last_reload_successful) const {
  std::vector<Shown> shown;
  shown.reserve(site_->config().devices.size());
  for (const auto& device : site_->config().devices)
    shown.push_back({shown.size(), &state.snapshot(device), &state.devices[shown.size()]});
  page.reserve(last_size_ + last_size_ / 16);
  registers_.append(page, shown);
  polling_.append_devices(page, shown, writes);
  verdicts_.append(page, shown);
  verdicts_.append_running_times(page, shown, state);
  groups_.append(page, state.groups);
  append_findings(page, state);
  point_info_.append(page);
  polling_.append_buses(page, state.buses, health::silent_buses(site_->config(), state.devices));
  append_own_series(page, *site_, state.storage, audit_log, last_reload_successful);
  last_size_ = page.size();
  return page;
}

std::string Page::of_device(const site::State& state, const config::Device& device,
                            const control::WriteCounts& writes) const {
  const auto& bus = state.buses[device.bus];
  const auto index = static_cast<std::size_t>(&device - site_->config().devices.data());
  const auto verdicts = std::span(state.devices).subspan(index - device.position, bus.devices.size());
  const std::array shown{Shown{index, &state.snapshot(device), &state.devices[index]}};
  std::string page;
  registers_.append(page, shown);
  polling_.append_devices(page, shown, writes);
  verdicts_.append(page, shown);
  verdicts_.append_running_times(page, shown, state);
  append_findings(page, state, &device);
  point_info_.append(page, device.map.get());
  polling_.append_bus_state(page, device.bus, bus, health::is_silent_bus(verdicts));
  return page;
}

std::string Page::of_groups(const site::State& state) const {
  std::string page;
  groups_.append(page, state.groups);
  return page;
}

}  // namespace cooling::metrics
