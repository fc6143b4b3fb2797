#include "exporter/site/memory.hpp"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "exporter/memory/tables.hpp"

namespace cooling::site {
namespace {

using memory::judge_state;
// What has changed in that since. Compressors start too often to save all each time, and a count must never fall.
constexpr auto judge_patch_state = "judge_patch";
constexpr Duration longest_wait_for_disk = std::chrono::seconds(5);

memory::Now clocks_now() { return {std::chrono::steady_clock::now(), std::time(nullptr)}; }

std::shared_ptr<const config::Config> shared_config(const std::shared_ptr<const Site>& site) {
  return {site, &site->config()};
}

std::string state_text(const nlohmann::json& json) {
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

Memory::Memory(const memory::StoreOptions& options, Watch& watch)
    : watch_(watch), store_(options), on_disk_(!options.folder.empty()), site_(watch.site()) {
  if (on_disk_) {
    spdlog::info("events and trends are kept in {}", (options.folder / memory::database_name).string());
  } else {
    spdlog::info("events and trends are kept in memory only, and a restart forgets them; --storage.path keeps them");
  }
  auto saved = store_.take_saved(longest_wait_for_disk).value_or(memory::Saved{});
  resume_judge(saved.states);
  recorder_.emplace(shared_config(site_), saved, clocks_now());
  suppressions_ = std::move(saved.suppressions);
  publish();
}

void Memory::resume_judge(const memory::States& states) {
  const auto parsed = [&](const char* key) {
    return nlohmann::json::parse(states.contains(key) ? states.at(key) : "", nullptr, false);
  };
  auto known = parsed(judge_state);
  if (!known.is_object() || !known["steady"].is_number_integer() || !known["wall"].is_number_integer()) return;
  if (const auto patch = parsed(judge_patch_state); patch.is_object()) known.merge_patch(patch);
  const auto now = clocks_now();
  // A clock that has gone back tells nothing of the time away, and then every hold lasts its longest.
  constexpr std::time_t ten_years = std::time_t{3650} * 86400;
  const std::chrono::seconds away(std::clamp<std::time_t>(now.wall - known["wall"].get<std::time_t>(), 0, ten_years));
  watch_.remember(
      health::Memo::restoring(known, now.steady - away - TimePoint(Duration(known["steady"]))).for_restart());
}

bool Memory::follow_starts(const State& state) {
  bool any = false;
  starts_.resize(state.devices.size());
  for (std::size_t i = 0; i < starts_.size(); ++i) {
    const auto& compressors = state.devices[i].compressors;
    const auto& device = state.config().devices[i];
    for (std::size_t k = 0; k < std::min(compressors.size(), starts_[i].size()); ++k) {
      if (compressors[k].count == starts_[i][k].count) continue;
      any = true;
      unsaved_starts_[{state.config().identity(device), device.map->points[compressors[k].point].name}] =
          compressors[k].count;
    }
    starts_[i] = compressors;
  }
  return any;
}

void Memory::observe(const std::function<State()>& judge) {
  const std::lock_guard lock(mutex_);
  const auto state = judge();
  const auto now = clocks_now();
  is_running_ = true;
  if (state.site != site_) recorder_->reload(shared_config(site_ = state.site), now);
  if (auto late = store_.take_saved({})) suppressions_ = std::move(late->suppressions);
  if (std::exchange(generation_, state.storage.generation) != state.storage.generation) recorder_->repeat_settings(now);
  std::vector<const bus::DeviceSnapshot*> snapshots;
  snapshots.reserve(state.devices.size());
  for (const auto& device : state.config().devices) snapshots.push_back(&state.snapshot(device));
  recorder_->observe({snapshots, state.devices, state.groups, state.findings}, now);
  const bool has_started = on_disk_ && follow_starts(state);
  if (recorder_->is_due()) {
    save();
  } else if (has_started) {
    nlohmann::json patch;
    for (const auto& [key, count] : unsaved_starts_)
      patch["devices"][key.first]["compressors"][key.second] = {{"starts", count}, {"rested", false}};
    store_.record({.states = {{judge_patch_state, state_text(patch)}}});
  }
  publish();
}

void Memory::save() {
  auto batch = recorder_->take();
  if (on_disk_) {
    const auto now = clocks_now();
    nlohmann::json known{{"steady", now.steady.time_since_epoch().count()}, {"wall", now.wall}};
    watch_.remember(health::Memo::saving(known).for_restart());
    batch.states[judge_state] = state_text(known);
    batch.states[judge_patch_state] = "{}";
    unsaved_starts_.clear();
  } else {
    batch.states.clear();
  }
  store_.record(std::move(batch));
}

void Memory::note_write(const control::Write& write, const control::Outcome* outcome) {
  using enum control::Result;
  if (!write.order || write.order->dry_run || write.token == nullptr) return;
  memory::WriteNote note{.device = write.order->device->name,
                         .point = write.order->point().name,
                         .who = write.token->name,
                         .value = write.order->wanted.value,
                         .before = write.before,
                         .read_back = write.read_back};
  if (outcome != nullptr) {
    note.result = control::result_names.at(static_cast<std::size_t>(outcome->result));
    note.message = outcome->message;
    note.is_void = outcome->result == refused || outcome->result == unavailable;
    note.may_take_effect = write.sent && outcome->result != refused;
  }
  const std::lock_guard lock(mutex_);
  recorder_->write(note, clocks_now());
  // Before the answer, so that whoever wrote finds the event.
  if (is_running_) save();
}

void Memory::stop() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(is_running_, false)) return;
  recorder_->stop(clocks_now());
  save();
}

void Memory::publish() {
  auto times = std::make_shared<const RunningTimes>(recorder_->running_times());
  auto changes = recorder_->foreign_changes();
  const std::lock_guard lock(published_mutex_);
  published_site_ = site_;
  running_times_.swap(times);
  changed_settings_.swap(changes);
}

void Memory::add_to(health::Upkeep& upkeep) const {
  if (on_disk_) upkeep.storage_failure = store_.status().failure;
  const std::lock_guard lock(published_mutex_);
  upkeep.changed_settings = changed_settings_;
}

void Memory::add_to(State& state) const {
  state.storage = store_.status();
  const std::lock_guard lock(published_mutex_);
  if (state.site == published_site_) state.running_times = running_times_;
}

memory::Samples Memory::unsaved() const {
  const std::lock_guard lock(mutex_);
  return recorder_->unsaved();
}

std::vector<memory::Suppression> Memory::take_suppressions() {
  const std::lock_guard lock(mutex_);
  return std::exchange(suppressions_, {});
}

}  // namespace cooling::site
