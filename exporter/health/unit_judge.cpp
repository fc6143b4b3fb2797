#include "exporter/health/unit_judge.hpp"

#include "drivers/modbus/faults.hpp"
#include "exporter/health/needs.hpp"

namespace cooling::health {
namespace {

using map::Role;
using map::Severity;

// A unit that answers again may give its temperature some requests ahead of its setpoint.
constexpr Duration longest_wait_for_setpoint = 30s;
// After so long a silence a unit is dead, and its timeouts say nothing of the line.
constexpr Duration errors_count_for = 5min;

constexpr Words refusal_title{"The unit refuses every read", "机组拒绝所有读取请求"};
constexpr Words refusal_check{"Check on its panel that it is cooling, then restart its interface card or its gateway.",
                              "先在面板上确认机组在制冷，再重启其通信卡或网关。"};

}  // namespace

UnitJudge::UnitJudge(const config::Device& device, const std::string& bus, std::size_t index)
    : map_(device.map),
      index_(index),
      ledger_({.device = device.name, .bus = bus}, index, device.judging),
      alarms_(*map_),
      warming_(*map_),
      not_cooling_(*map_),
      stillness_(*map_) {
  for (const auto& channel : map_->channels) channels_.emplace_back(*map_, channel);
  for (const auto point : map_->compressors) compressors_.emplace_back(*map_, point);
  thresholds_.reserve(device.thresholds.size());
  for (const auto& threshold : device.thresholds) thresholds_.emplace_back(*map_, threshold);
  if (can_have(Kind::air_warming_fast, *map_)) {
    for (const auto point : map_->with(Role::room_air)) fast_warmings_.emplace_back(*map_, point);
  }
}

void UnitJudge::remember(const Memo& memo) {
  memo.keep("findings", ledger_);
  memo.keep("alarms", alarms_);
  for (auto& channel : channels_) memo["channels"].keep(map_->points[channel.in_map().running].name, channel);
  for (auto& compressor : compressors_) memo["compressors"].keep(compressor.name(), compressor);
  for (auto& fast : fast_warmings_) memo["fast_warmings"].keep(fast.name(), fast);
  memo.keep("warming", warming_);
  memo.keep("turns", turns_);
  memo.keep("not_cooling", not_cooling_);
  memo.keep("stillness", stillness_);
  for (auto& judge : thresholds_) {
    const auto& threshold = judge.threshold();
    memo["thresholds"][map_->points[threshold.point].name].keep(name(threshold.level), judge);
  }
  memo.keep("heated_at", heated_at_);
  memo.keep("silent_at", silent_at_);
  memo.keep("answered_at", answered_at_);
  memo.keep("seen_requests", seen_requests_);
  memo.keep("seen_answers", seen_answers_);
  memo.keep("seen_errors", seen_errors_);
  memo.keep("requests", requests_);
  memo.keep("line_errors", line_errors_);
  memo.keep("missed_last", missed_last_);
}

void UnitJudge::observe(const Observation& seen) {
  ledger_.advance(seen.now);
  if (seen.is_silent()) silent_at_ = seen.now;
  if (seen.answers()) answered_at_ = seen.now;
  if (seen.is_any_on(map_->with(Role::heating))) heated_at_ = seen.now;
  count_requests(seen);
  alarms_.observe(seen, ledger_);
  for (auto& channel : channels_) channel.observe(seen, alarms_, ledger_);
  const bool setpoints_due = !seen.snapshot.tried || (silent_at_ && seen.now - *silent_at_ < longest_wait_for_setpoint);
  for (auto& judge : thresholds_) judge.observe(seen, standing(judge.threshold(), seen.now), setpoints_due, ledger_);
  detect_blindness(seen);
  detect_trends(seen);
}

void UnitJudge::detect_trends(const Observation& seen) {
  for (auto& compressor : compressors_) compressor.observe(seen, ledger_);
  const bool just_started =
      std::ranges::any_of(channels_, [&](const Channel& one) { return one.is_settling(seen.now); });
  const bool stopped = is_stopped();
  warming_.observe(seen, stopped);
  for (std::size_t i = 0; i < fast_warmings_.size(); ++i)
    fast_warmings_[i].observe(seen, warming_.probes()[i].air(), just_started, ledger_);
  if (!warming_.probes().empty()) {
    const bool runs = std::ranges::any_of(channels_, [](const Channel& one) { return one.runs() == true; });
    turns_.observe(runs || stopped ? std::optional(runs) : std::nullopt, warming_.air(), seen.now);
  }
  not_cooling_.observe(seen, stopped, ledger_);
  stillness_.observe(seen, ledger_);
}

void UnitJudge::count_requests(const Observation& seen) {
  using source::Outcome;
  const auto& snapshot = seen.snapshot;
  if (snapshot.values.empty()) return;
  const auto requests = seen_requests_.rise_to(snapshot.requests);
  const auto answers = seen_answers_.rise_to(snapshot.count(Outcome::ok) + snapshot.count(Outcome::exception));
  const auto errors = seen_errors_.rise_to(snapshot.count(Outcome::crc) + snapshot.count(Outcome::malformed) +
                                           snapshot.count(Outcome::timeout) + snapshot.count(Outcome::gateway));
  if (requests > 0) missed_last_ = answers == 0;
  requests_ += requests;
  if (answered_at_ && seen.now - *answered_at_ < errors_count_for) line_errors_ += errors;
}

void UnitJudge::detect_blindness(const Observation& seen) {
  const bool tried = seen.snapshot.tried;
  if (auto* finding = ledger_.tell(Kind::unit_down, tried ? Truth(seen.is_silent()) : std::nullopt)) {
    const auto& fault = seen.snapshot.fault;
    const bool refuses =
        !missed_last_ && (fault.is(modbus::faults::no_data) || fault.is(modbus::faults::no_data_through_gateway));
    finding->title = text_of(refuses ? refusal_title : row_of(Kind::unit_down).title);
    finding->check = text_of(refuses ? refusal_check : row_of(Kind::unit_down).check);
  }
  ledger_.tell(Kind::alarms_unreadable, tried ? Truth(alarms_.unread() > 0) : std::nullopt);
  ledger_.tell(Kind::no_reading, seen.answers() ? Truth(unknown_temperature(seen).has_value()) : std::nullopt);
}

// Supply air or water counts only while a channel that delivers it runs, or may be running for all that we are told.
Standing UnitJudge::standing(const config::Threshold& threshold, TimePoint now) const {
  const auto& point = map_->points[threshold.point];
  if (point.role != Role::supply_air && point.role != Role::supply_water) return Standing::judged;
  // A heater warms the supply air on purpose.
  const bool spares_heating = point.role == Role::supply_air && threshold.is_default && is_above(threshold.level);
  if (spares_heating && heated_at_ && now - *heated_at_ < Channel::settling_time) return Standing::excused;
  std::optional<Standing> found;
  for (const auto& channel : channels_) {
    if (!channel.in_map().is_concerned_by(point)) continue;
    if (channel.is_mute() || channel.should_be_cool(now)) return Standing::judged;
    found = channel.runs() && !channel.keeps_restarting(now) ? found.value_or(Standing::excused) : Standing::unknown;
  }
  return found.value_or(Standing::judged);
}

Verdict UnitJudge::judge(const Observation& seen, BusState bus) {
  static const source::DeviceSnapshot nothing_known{.tried = true};
  const Observation believed{bus == BusState::stalled ? nothing_known : seen.snapshot, seen.now};
  observe(believed);

  Verdict verdict{.tried = believed.snapshot.tried,
                  .cut_off = believed.is_silent() && bus != BusState::up,
                  .answers = believed.snapshot.up,
                  .missed_last = missed_last_,
                  .alarms = alarms_.list(ledger_.judging()),
                  .raises = alarms_.raises(seen.now, ledger_.judging()),
                  .requests = requests_,
                  .line_errors = line_errors_};
  verdict.thresholds.reserve(thresholds_.size());
  for (const auto& judge : thresholds_) verdict.thresholds.push_back(judge.verdict());
  for (const auto& compressor : compressors_) verdict.compressors.push_back(compressor.starts());
  for (const auto point : map_->main_temperatures)
    verdict.temperature = std::max(verdict.temperature, believed.celsius(*map_, point));
  if (believed.answers()) {
    verdict.unread_alarms = alarms_.unread();
    verdict.unknown_temperature = unknown_temperature(believed);
  }
  if (!is_stopped()) {
    const auto does = [&](Role role) { return believed.is_any_on(map_->with(role)); };
    verdict.activity = {does(Role::cooling), does(Role::heating), does(Role::humidifying), does(Role::drying)};
  }
  judge_running(verdict);
  verdict.condition = condition(verdict, bus);
  return verdict;
}

void UnitJudge::list_undecided_alarms(std::vector<Undecided>& list) const {
  const auto& never_read = alarms_.never_read();
  const auto& judging = ledger_.judging();
  if (never_read.empty() || ledger_.age() >= judging.hold) return;
  if (never_read.size() == map_->alarms.size() && judging.alarms.empty()) {
    if (judging.severity_of("alarm", {}, Severity::info)) list.push_back({Kind::alarm, index_});
    return;
  }
  for (const auto point : never_read) {
    const auto& alarm = map_->points[point].name;
    if (judging.severity_of("alarm", alarm, Severity::info)) list.push_back({Kind::alarm, index_, alarm});
  }
}

// One probe of several is enough, unless a channel runs without any: then nothing watches what it delivers.
std::optional<std::size_t> UnitJudge::unknown_temperature(const Observation& seen) const {
  const auto unknown_among = [&](const map::Channel& channel) -> std::optional<std::size_t> {
    std::optional<std::size_t> unknown;
    for (const auto point : map_->main_temperatures) {
      if (!channel.is_concerned_by(map_->points[point])) continue;
      if (seen.value(point)) return std::nullopt;
      unknown = unknown.value_or(point);
    }
    return unknown;
  };
  for (const auto& channel : channels_) {
    if (const auto unknown = unknown_among(channel.in_map()); unknown && channel.runs() == true) return unknown;
  }
  static const map::Channel whole_unit;
  return unknown_among(whole_unit);
}

bool UnitJudge::is_stopped() const {
  return !channels_.empty() && std::ranges::all_of(channels_, [](const Channel& one) { return one.runs() == false; });
}

// By the map's severities: a site that quiets an alarm does not make a spare of a broken unit.
void UnitJudge::judge_running(Verdict& verdict) const {
  const auto is_sound = [&](const map::Channel& channel) {
    return verdict.answers && std::ranges::none_of(verdict.alarms, [&](const ActiveAlarm& alarm) {
             const auto& point = map_->points[alarm.point];
             return (point.severity == Severity::critical || point.stops_cooling) && channel.is_concerned_by(point);
           });
  };
  auto& whole = verdict.whole;
  for (const auto& channel : channels_) {
    const bool is_broken = alarms_.is_any_raised(channel.in_map().stoppers);
    const bool cools = channel.runs() == true && !is_broken;
    const Duty duty{cools, cools || is_sound(channel.in_map()), verdict.answers && !channel.runs() && !is_broken};
    verdict.channels.push_back(
        {channel.in_map().running, channel.runs() == true, duty, channel.stopped_after_silence()});
    verdict.running = verdict.running || channel.runs() == true;
    whole = {whole.cools || cools, false, whole.is_unknown || duty.is_unknown};
  }
  static const map::Channel whole_unit;
  whole = {whole.cools, whole.cools || is_sound(whole_unit), whole.is_unknown && !whole.cools};
}

Condition UnitJudge::condition(const Verdict& verdict, BusState bus) const {
  auto gravest = Severity::info;
  for (const auto& alarm : verdict.alarms) gravest = std::min(gravest, alarm.severity.value_or(Severity::info));
  for (const auto& threshold : verdict.thresholds) {
    if (threshold.exceeded) gravest = std::min(gravest, severity(threshold.level));
  }
  if (gravest == Severity::critical) return Condition::critical;
  if (verdict.cut_off) return bus == BusState::stalled ? Condition::stalled : Condition::bus_down;
  if (verdict.tried && !verdict.answers) return Condition::no_reply;
  if (verdict.unread_alarms > 0) return Condition::blind;
  if (gravest == Severity::warning) return Condition::warning;
  if (verdict.unknown_temperature) return Condition::no_reading;
  if (!verdict.tried) return Condition::starting;
  if (verdict.running) return Condition::running;
  return is_stopped() ? Condition::stopped : Condition::answering;
}

}  // namespace cooling::health
