#include "exporter/backtest/replay.hpp"

#include <algorithm>

namespace cooling::backtest {
namespace {

bool has_column(const std::vector<Column>& columns, std::size_t device, std::size_t point) {
  return std::ranges::find(columns, Column{device, point}) != columns.end();
}

// A temperature that was not logged is not a probe that has failed.
std::shared_ptr<const config::Config> for_columns(config::Config config, const std::vector<Column>& columns) {
  for (std::size_t i = 0; i < config.devices.size(); ++i) {
    auto& device = config.devices[i];
    const auto is_logged = [&](std::size_t point) { return has_column(columns, i, point); };
    if (!std::ranges::all_of(device.map->main_temperatures, is_logged))
      device.judging.findings[std::string(name(health::Kind::no_reading))] = std::nullopt;
  }
  return std::make_shared<const config::Config>(std::move(config));
}

}  // namespace

// A history is like another master that we listen to: it asks for some points, and the rest are not judged.
Replay::Replay(config::Config config, std::vector<Column> columns, TimePoint origin)
    : columns_(std::move(columns)),
      origin_(origin),
      config_(for_columns(std::move(config), columns_)),
      judge_(config_),
      buses_(config_->buses.size()) {
  for (const auto& device : config_->devices) {
    const auto count = device.map->points.size();
    auto& snapshot = *snapshots_.emplace_back(std::make_shared<source::DeviceSnapshot>());
    snapshot.values.resize(count);
    snapshot.times_read.resize(count);
    snapshot.unasked.assign(count, true);
    judge_.show(snapshots_.size() - 1, snapshots_.back());
  }
  for (const auto& [device, point] : columns_) snapshots_[device]->unasked[point] = false;
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    for (const auto alarm : config_->devices[i].map->alarms) {
      if (snapshots_[i]->unasked[alarm]) snapshots_[i]->accepted_alarms.push_back(alarm);
    }
  }
}

// A unit with no value in a row is not known to be down, so it is shown as not polled.
void Replay::show(const Row& row) {
  const bool is_first = outcome_.rows++ == 0;
  const bool is_later = !is_first && row.time > outcome_.last;
  if (is_first) outcome_.first = row.time;
  if (is_later) judge_at(outcome_.last);
  if (is_later && row.time - outcome_.last > longest_gap_seconds) pass_gap(row.time);
  outcome_.last = row.time;
  for (auto& snapshot : snapshots_) snapshot->up = snapshot->tried = false;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const auto [device, point] = columns_[i];
    auto& snapshot = *snapshots_[device];
    auto& sample = snapshot.values[point];
    if (const auto& value = row.values[i]) {
      sample = map::Sample{*value, *value};
      ++snapshot.times_read[point];
    } else if (is_later) {
      sample.reset();
    }
    if (sample) snapshot.up = snapshot.tried = true;
  }
}

void Replay::restart_judge() {
  health::Judge next(config_);
  next.take_over(judge_);
  judge_ = std::move(next);
}

const Outcome& Replay::finish() {
  if (outcome_.rows > 0) judge_at(outcome_.last);
  return outcome_;
}

// As in the daemon, what fires is held for a while, and what is pending starts afresh.
void Replay::pass_gap(std::time_t until) {
  ++outcome_.gaps;
  outcome_.unwatched_seconds += until - outcome_.last;
  for (auto& snapshot : snapshots_) {
    snapshot->up = snapshot->tried = false;
    std::ranges::fill(snapshot->values, std::nullopt);
  }
  auto time = outcome_.last + 1;
  judge_at(time);
  while (!firing_.empty() && (time += 60) < until) judge_at(time);
}

void Replay::judge_at(std::time_t time) {
  const auto judgement = judge_.judge(
      {buses_}, {origin_ + std::chrono::seconds(time - outcome_.first), std::chrono::system_clock::from_time_t(time)});
  const auto fires = [](const health::Finding& finding) { return finding.state == health::State::firing; };
  std::erase_if(firing_, [&](const auto& entry) {
    auto& episode = outcome_.episodes[entry.second];
    const auto found = std::ranges::find(judgement.findings, entry.first, &health::Finding::id);
    if (found == judgement.findings.end() || !fires(*found) || found->severity != episode.severity) episode.end = time;
    return episode.end.has_value();
  });
  for (const auto& finding : judgement.findings) {
    if (fires(finding) && firing_.try_emplace(finding.id, outcome_.episodes.size()).second)
      outcome_.episodes.push_back({finding.kind, finding.severity, finding.about, finding.title, time});
  }
}

}  // namespace cooling::backtest
