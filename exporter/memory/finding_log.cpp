#include "exporter/memory/finding_log.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "exporter/memory/calendar.hpp"

namespace cooling::memory {
namespace {

std::string room_about(const config::Config& config, const health::Finding& finding) {
  switch (row_of(finding.kind).subject) {
    case health::Subject::device: return room_of(config.devices[finding.subject].labels);
    case health::Subject::group: return room_of(config, config.groups[finding.subject]);
    case health::Subject::bus: return room_of(config.buses[finding.subject].labels);
    case health::Subject::exporter: break;
  }
  return {};
}

Event start_of(const config::Config& config, const health::Finding& finding, std::time_t now) {
  return {.time = now,
          .type = EventType::finding_started,
          .title = finding.title,
          .device = finding.about.device,
          .point = finding.about.point,
          .group = finding.about.group,
          .bus = finding.about.bus,
          .room = room_about(config, finding),
          .finding = std::string(name(finding.kind)),
          .finding_id = finding.id,
          .severity = std::string(name(finding.severity)),
          .since = std::chrono::system_clock::to_time_t(finding.since)};
}

Event end_of(Event event, std::time_t now, bool is_doubtful = false) {
  event.type = EventType::finding_ended;
  event.time = now;
  auto& [en, zh] = event.title;
  // A clock that was set back in between leaves the length unknown.
  if (event.since && *event.since <= now) {
    const auto length = length_text(static_cast<double>(now - *event.since));
    en = fmt::format("Ended after {}{}: {}", is_doubtful ? "at most " : "", length.en, en);
    zh = fmt::format("已结束（{}持续 {}）：{}", is_doubtful ? "至多" : "", length.zh, zh);
  } else {
    en = "Ended: " + en;
    zh = "已结束：" + zh;
  }
  return event;
}

// Nothing says that it is over.
Event removal_of(Event event, std::time_t now) {
  event.type = EventType::finding_ended;
  event.time = now;
  event.title = {"No longer watched, as the unit was removed or renamed: " + event.title.en,
                 "机组已移除或改名，不再监控：" + event.title.zh};
  return event;
}

// A finding's own title may hold a reading, so the series takes one that is true of every time.
std::shared_ptr<const Series> series_of(const config::Config& config, const Event& start, health::Kind kind) {
  map::Text title{std::string(row_of(kind).title.en), std::string(row_of(kind).title.zh)};
  const auto* device = config.find(start.device);
  if (const auto* point = device != nullptr ? device->map->find(start.point) : nullptr) {
    title = kind == health::Kind::alarm
                ? point->title
                : map::Text{point->title.en + ": " + title.en, point->title.zh + "：" + title.zh};
  }
  return std::make_shared<const Series>(Series{.kind = std::string(series_kind::finding),
                                               .room = start.room,
                                               .device = start.device,
                                               .point = start.point,
                                               .finding = start.finding,
                                               .severity = start.severity,
                                               .subject = start.device.empty() ? subject_of(start) : "",
                                               .title = std::move(title)});
}

}  // namespace

void FindingLog::observe(const config::Config& config, const Sight& sight, std::time_t now, std::int64_t milliseconds,
                         std::vector<Event>& events) {
  std::vector<Event> starts;
  for (auto& [id, open] : open_) open.seen = false;
  for (const auto& finding : sight.findings) {
    auto found = open_.find(finding.id);
    const bool is_open = found != open_.end();
    const bool starts_now =
        finding.state == health::State::firing && (!is_open || found->second.start.severity != name(finding.severity));
    if (starts_now) {
      if (is_open) events.push_back(end_of(found->second.start, now));
      found = open_.insert_or_assign(finding.id, Open{starts.emplace_back(start_of(config, finding, now))}).first;
    } else if (!is_open) {
      continue;
    }
    auto& open = found->second;
    open.seen = true;
    open.doubtful_for -= milliseconds;
    if (!open.series) open.series = series_of(config, open.start, finding.kind);
    auto& tally = tallies_[open.series];
    tally.add(1, milliseconds);
    tally.count += starts_now ? 1 : 0;
  }
  std::erase_if(open_, [&](const auto& entry) {
    const auto& open = entry.second;
    if (open.seen) return false;
    const bool is_removed = !open.start.device.empty() && config.find(open.start.device) == nullptr;
    events.push_back(is_removed ? removal_of(open.start, now) : end_of(open.start, now, open.doubtful_for > 0));
    return true;
  });
  std::ranges::move(starts, std::back_inserter(events));
}

void FindingLog::peek(Samples& samples) const {
  samples.tallies.insert(samples.tallies.end(), tallies_.begin(), tallies_.end());
}

void FindingLog::take(Samples& samples) {
  peek(samples);
  tallies_.clear();
}

nlohmann::json FindingLog::save() const {
  auto saved = nlohmann::json::array();
  for (const auto& [id, open] : open_) {
    const auto& start = open.start;
    auto& entry = saved.emplace_back();
    entry["en"] = start.title.en;
    entry["zh"] = start.title.zh;
    entry["since"] = start.since.value_or(start.time);
    for (const auto& [field, member] : event_texts) {
      if (!(start.*member).empty()) entry[field] = start.*member;
    }
  }
  return saved;
}

void FindingLog::restore(const nlohmann::json& saved) {
  for (const auto& entry : saved) {
    Event start{.title = {entry.at("en"), entry.at("zh")}, .since = entry.at("since").get<std::time_t>()};
    for (const auto& [field, member] : event_texts) start.*member = entry.value(field, "");
    open_[start.finding_id] = {.start = start,
                               .doubtful_for = std::chrono::milliseconds(std::chrono::minutes(5)).count()};
  }
}

}  // namespace cooling::memory
