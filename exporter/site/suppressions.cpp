#include "exporter/site/suppressions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/text/time_text.hpp"
#include "exporter/site/site.hpp"
#include "exporter/site/suppression_records.hpp"

namespace cooling::site {

using health::Suppression;
using std::chrono::system_clock;

std::string unit_text(const config::Config& config, const config::Device& device) {
  return fmt::format("{} {}", config.buses[device.bus].settings.port.text(), device.address);
}

const std::string& current_target(const Suppression& suppression, const config::Config& config) {
  if (suppression.unit.empty() || config.find(suppression.target) != nullptr) return suppression.target;
  const auto renamed = std::ranges::find(config.devices, suppression.unit,
                                         [&](const config::Device& device) { return unit_text(config, device); });
  return renamed == config.devices.end() ? suppression.target : renamed->name;
}

void Suppressions::follow(std::shared_ptr<const Site> site) {
  const std::lock_guard lock(mutex_);
  site_.swap(site);
  tell_writes();
}

void Suppressions::keep_up(memory::Store& store, const std::vector<memory::Suppression>& saved) {
  const std::lock_guard lock(mutex_);
  for (const auto& record : saved) {
    auto suppression = from_record(record);
    if (find_suppression(all_, suppression.type, suppression.target) == nullptr) all_.push_back(std::move(suppression));
  }
  // An end that was stored after a renewal would delete it.
  if (being_stored_ == 0) {
    std::erase_if(all_, [&](const Suppression& suppression) {
      if (suppression.until > system_clock::now()) return false;
      auto named = suppression;
      named.target = current_target(suppression, site_->config());
      store.record(
          {.events = {end_event(site_->config(), named, "")}, .suppressions = {{to_record(suppression), true}}});
      return true;
    });
  }
  tell_writes();
}

void Suppressions::begin(memory::Store& store, Suppression suppression, Done done) {
  keep_up(store, {});
  std::unique_lock lock(mutex_);
  auto batch = removal_of(suppression);
  batch.suppressions.push_back({to_record(suppression)});
  batch.events.push_back(start_event(site_->config(), suppression));
  ++being_stored_;
  lock.unlock();
  store.commit(std::move(batch),
               [this, suppression = std::move(suppression), done = std::move(done)](const auto& failure) {
                 std::unique_lock relock(mutex_);
                 --being_stored_;
                 if (!failure) {
                   remove(suppression);
                   all_.push_back(suppression);
                   tell_writes();
                 }
                 relock.unlock();
                 done(failure);
               });
}

void Suppressions::end(memory::Store& store, const Suppression& suppression, const std::string& who, Done done) {
  std::unique_lock lock(mutex_);
  auto batch = removal_of(suppression);
  batch.events.push_back(end_event(site_->config(), suppression, who));
  lock.unlock();
  store.commit(batch, [this, &store, batch, suppression, done = std::move(done)](const auto& failure) {
    std::unique_lock relock(mutex_);
    if (failure) store.record(batch);
    remove(suppression);
    tell_writes();
    relock.unlock();
    done(failure);
  });
}

std::vector<Suppression> Suppressions::all() const {
  const std::lock_guard lock(mutex_);
  return all_;
}

bool Suppressions::has_target_of(const Suppression& kept, const Suppression& other) const {
  return kept.type == other.type && current_target(kept, site_->config()) == other.target;
}

memory::Batch Suppressions::removal_of(const Suppression& suppression) const {
  memory::Batch batch;
  for (const auto& kept : all_) {
    if (has_target_of(kept, suppression)) batch.suppressions.push_back({to_record(kept), true});
  }
  return batch;
}

void Suppressions::remove(const Suppression& suppression) {
  std::erase_if(all_, [&](const Suppression& kept) { return has_target_of(kept, suppression); });
}

// A renamed unit is listed by both names, since the writes may be about to change from one to the other.
void Suppressions::tell_writes() {
  control::InMaintenance devices;
  for (const auto& one : all_) {
    if (one.type != Suppression::Type::maintenance || one.until <= system_clock::now()) continue;
    devices[one.target] = devices[current_target(one, site_->config())] =
        fmt::format("until {}, by {}: {}", text::time_text(system_clock::to_time_t(one.until)), one.who, one.reason);
  }
  if (std::exchange(told_, devices) != devices) writes_.set_maintenance(std::move(devices));
}

}  // namespace cooling::site
