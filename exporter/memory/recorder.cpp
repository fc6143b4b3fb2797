#include "exporter/memory/recorder.hpp"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "exporter/memory/calendar.hpp"

namespace cooling::memory {
namespace {

constexpr auto recorder_state = "recorder";
constexpr std::time_t least_clock_step = 30;

std::int64_t milliseconds_of(TimePoint time) { return time.time_since_epoch() / std::chrono::milliseconds(1); }

Event own_event(EventType type, std::time_t time, map::Text title, std::string reason = {}) {
  return {.time = time, .type = type, .title = std::move(title), .reason = std::move(reason)};
}

map::Text result_words(const std::string& result) {
  static const std::map<std::string, std::string> chinese{
      {"verified", "已确认"},   {"unchanged", "无需改变"}, {"acknowledged", "机组已应答"}, {"refused", "机组拒绝"},
      {"mismatch", "回读不符"}, {"unavailable", "未发送"}, {"unknown", "结果未知"},        {"rejected", "未获准"}};
  const auto found = chinese.find(result);
  return {result, found == chinese.end() ? result : found->second};
}

}  // namespace

Recorder::Recorder(std::shared_ptr<const config::Config> config, const Saved& saved, Now now)
    : config_(std::move(config)), last_(now) {
  settings_.restore(saved.settings);
  try {
    resume(saved, now);
  } catch (const nlohmann::json::exception& error) {
    spdlog::warn("storage: the last run's state cannot be read, so counters begin again: {}", error.what());
  }
  if (batch_.events.empty())
    batch_.events.push_back(own_event(EventType::exporter_started, now.wall, {"The exporter started", "采集器启动"}));
  sampler_.configure(*config_);
  settings_.configure(*config_, now.wall, batch_);
}

void Recorder::resume(const Saved& saved, Now now) {
  const auto found = saved.states.find(recorder_state);
  if (found == saved.states.end()) return;
  const auto state = nlohmann::json::parse(found->second);
  const std::time_t seen = state.at("seen");
  const bool stopped = state.at("stopped");
  if (!stopped) {
    batch_.events.push_back(own_event(
        EventType::exporter_stopped, seen,
        {"The exporter was killed or lost power, within 5 minutes of this", "采集器在此后 5 分钟内被强制终止或断电"},
        "unclean"));
  }
  tell_of_gap(seen, now.wall);
  // It would have saved again at the end of that span.
  const auto span_left = fine_period - seen % fine_period;
  const auto unsaved = 1 + (now.wall >= seen ? std::min(now.wall - seen, span_left) : span_left);
  findings_.restore(state.at("findings"));
  sampler_.restore(state.at("units"), stopped ? 0 : unsaved * 1000);
  settings_.restore(state.at("settings"), std::max<std::int64_t>(now.wall - seen, 0) * 1000);
}

void Recorder::tell_of_gap(std::time_t from, std::time_t to) {
  map::Text title{"The exporter started; the clock has gone back, so the time unwatched is not known",
                  "采集器启动；时钟已回退，未监控时长未知"};
  if (to >= from) {
    const auto length = length_text(static_cast<double>(to - from));
    title = {"The exporter started; nothing was watched for " + length.en, "采集器启动；此前 " + length.zh + "未监控"};
  }
  batch_.events.emplace_back(own_event(EventType::exporter_started, to, std::move(title))).since = from;
}

// Gives the time that was watched since the last look.
std::int64_t Recorder::step_to(Now now) {
  if (now.wall / fine_period != last_.wall / fine_period) {
    close_samples();
    is_urgent_ = true;
  }
  const auto before = std::exchange(last_, now);
  const auto elapsed = std::max<std::int64_t>(milliseconds_of(now.steady) - milliseconds_of(before.steady), 0);
  if (now.steady - before.steady > longest_step) {
    batch_.events.push_back(own_event(EventType::exporter_stopped, before.wall,
                                      {"The exporter or its host was paused", "采集器或其主机被暂停"}, "paused"));
    tell_of_gap(before.wall, now.wall);
    return 0;
  }
  if (const auto step = now.wall - before.wall - elapsed / 1000; std::abs(step) >= least_clock_step) {
    const auto length = length_text(static_cast<double>(std::abs(step)));
    const auto title = step < 0
                           ? map::Text{"The host's clock was set back by " + length.en, "主机时钟回拨 " + length.zh}
                           : map::Text{"The host slept, or its clock was set forward, by " + length.en,
                                       "主机休眠或时钟前调 " + length.zh};
    batch_.events.emplace_back(own_event(EventType::clock_stepped, now.wall, title)).since = before.wall;
  }
  return elapsed;
}

void Recorder::observe(const Sight& sight, Now now) {
  const auto milliseconds = step_to(now);
  sampler_.observe(*config_, sight, now.wall, milliseconds, batch_.events);
  settings_.observe(*config_, sight, now.wall, milliseconds, batch_);
  findings_.observe(*config_, sight, now.wall, milliseconds, batch_.events);
}

void Recorder::reload(std::shared_ptr<const config::Config> config, Now now) {
  close_samples();
  config_ = std::move(config);
  sampler_.configure(*config_);
  settings_.configure(*config_, now.wall, batch_);
  batch_.events.push_back(
      own_event(EventType::reloaded, now.wall, {"The configuration was reloaded", "配置已重新加载"}));
}

void Recorder::write(const WriteNote& write, Now now) {
  const auto* device = config_->find(write.device);
  const auto* point = device != nullptr ? device->map->find(write.point) : nullptr;
  if (point == nullptr) return;
  if (write.result.empty()) {
    if (is_setting(*point)) settings_.expect(write.device, write.point, write.value, write.who);
    is_urgent_ = true;
    return;
  }
  if (write.is_void) settings_.expect_no_more(write.device, write.point, write.value);
  // A unit may clamp or round what it is told.
  if (write.may_take_effect && is_setting(*point) && write.read_back && write.read_back != write.value &&
      write.read_back != write.before)
    settings_.expect(write.device, write.point, *write.read_back, write.who);
  const bool is_clock = point->kind == map::Kind::clock;
  const auto time = local_text(is_clock ? static_cast<std::time_t>(write.value) : 0);
  const auto value = is_clock ? map::Text{time, time} : value_text(*point, write.value);
  const auto result = result_words(write.result);
  auto& event = batch_.events.emplace_back(
      event_about(*config_, *device, EventType::write, now.wall,
                  {fmt::format("{} asked to set {} to {}: {}", write.who, point->title.en, value.en, result.en),
                   fmt::format("{} 请求将{}设为 {}：{}", write.who, point->title.zh, value.zh, result.zh)}));
  event.point = write.point;
  event.unit = point->unit.symbol;
  event.who = write.who;
  event.reason = write.message;
  event.result = write.result;
  event.from = write.before;
  event.to = write.value;
}

void Recorder::stop(Now now) {
  is_stopped_ = true;
  batch_.events.push_back(own_event(EventType::exporter_stopped, now.wall, {"The exporter stopped", "采集器停止"}));
}

void Recorder::close_samples() {
  Samples samples{last_.wall};
  sampler_.take(samples);
  findings_.take(samples);
  if (!samples.tallies.empty()) batch_.samples.push_back(std::move(samples));
}

Samples Recorder::unsaved() const {
  Samples samples{last_.wall};
  sampler_.peek(samples);
  findings_.peek(samples);
  return samples;
}

Batch Recorder::take() {
  close_samples();
  const nlohmann::json state{{"seen", last_.wall},
                             {"stopped", is_stopped_},
                             {"findings", findings_.save()},
                             {"units", sampler_.save()},
                             {"settings", settings_.save()}};
  batch_.states[recorder_state] = state.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  is_urgent_ = false;
  return std::exchange(batch_, {});
}

}  // namespace cooling::memory
