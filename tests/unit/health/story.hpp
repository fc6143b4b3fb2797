// A whole site under its judge, on a fake clock. A story says what the units read at each second, and gives back when
// each finding fired, as Prometheus would see it if it looked every 30 s.
#pragma once

#include <fmt/format.h>

#include "exporter/health/judge.hpp"
#include "tests/unit/health/room.hpp"

namespace cooling::health {

class Story {
 public:
  struct Device {
    source::DeviceSnapshot snapshot{.up = true, .tried = true};
    const map::Map* map = nullptr;

    Device& reads(const Readings& changes) {
      for (const auto& [point, value] : changes)
        snapshot.values[map->index.at(point)] = value ? std::optional(map::Sample{0, *value}) : std::nullopt;
      return *this;
    }
    void answers(bool up) { snapshot.up = up; }
    void counts(modbus::Outcome outcome, std::uint64_t more) {
      snapshot.requests += more;
      snapshot.outcomes.at(static_cast<std::size_t>(outcome)) += more;
    }
  };
  using Spans = std::vector<std::string>;

  explicit Story(const std::string& text, const std::string& own_map = "")
      : config_(std::make_shared<config::Config>(configuration(text, own_map))),
        judge_(config_),
        buses_(config_->buses.size(), {.up = true, .tried = true}) {
    for (const auto& device : config_->devices) {
      auto& shown = devices_[device.name];
      shown.map = device.map.get();
      for (const auto& point : device.map->points)
        shown.snapshot.values.emplace_back(map::Sample{0, point.typical.value_or(0)});
    }
    first_config_ = config_;
  }

  Device& operator[](const std::string& name) { return devices_.at(name); }
  source::BusSnapshot& bus(std::size_t index = 0) { return buses_.at(index); }

  // The units must keep their maps.
  void reload(const std::string& text) {
    config_ = std::make_shared<config::Config>(configuration(text));
    Judge next(config_);
    next.take_over(judge_);
    judge_ = std::move(next);
  }
  void restart(bool with_storage) {
    nlohmann::json saved;
    if (with_storage) judge_.remember(Memo::saving(saved));
    judge_ = Judge(config_);
    judge_.remember(Memo::restoring(nlohmann::json::parse(saved.dump())));
  }
  // With storage, and with a gap in which nothing was seen. The story's clock leaves the gap out.
  void restart_after(Duration gap) {
    nlohmann::json saved;
    judge_.remember(Memo::saving(saved).for_restart());
    judge_ = Judge(config_);
    judge_.remember(Memo::restoring(saved, -gap).for_restart());
  }

  // Goes on until second `end`. Gives "ID FIRST-LAST" for each span so far, without LAST while it lasts.
  Spans until(int end, const std::function<void(int)>& course = {}, int step = 5) {
    for (; second_ <= end; second_ += step) {
      if (course) course(second_);
      poll();
      if (second_ % 30 == 0) note_firing();
    }
    Spans spans;
    for (const auto& [id, first, last] : spans_)
      spans.push_back(fmt::format("{} {}-{}", id, first, last == noted_ ? "" : std::to_string(last)));
    std::ranges::sort(spans);
    return spans;
  }

  const std::vector<Finding>& findings() const { return judgement_.findings; }
  const Finding& finding(const std::string& id) const {
    const auto found = std::ranges::find(findings(), id, &Finding::id);
    if (found == findings().end()) throw std::runtime_error("no finding " + id);
    return *found;
  }
  bool is_undecided(Kind kind) const { return std::ranges::count(judgement_.undecided, kind, &Undecided::kind) > 0; }
  static WallTime wall(int second) { return WallTime(1'800'000'000s) + std::chrono::seconds(second); }

  Upkeep upkeep;
  std::chrono::seconds clock_error{};

 private:
  void poll() {
    ++polls_;
    const auto now = TimePoint(1000h) + std::chrono::seconds(second_);
    for (std::size_t i = 0; i < config_->devices.size(); ++i) {
      auto snapshot = std::make_shared<source::DeviceSnapshot>(devices_.at(config_->devices[i].name).snapshot);
      snapshot->up = snapshot->up && buses_[config_->devices[i].bus].up;
      if (!snapshot->up) std::ranges::fill(snapshot->values, std::nullopt);
      snapshot->times_read.assign(snapshot->values.size(), polls_);
      judge_.observe(i, std::move(snapshot), now);
    }
    judgement_ = judge_.judge({.buses = buses_, .upkeep = upkeep}, {now, wall(second_) + clock_error});
  }
  void note_firing() {
    for (const auto& finding : findings()) {
      if (finding.state != State::firing) continue;
      const auto open =
          std::ranges::find_if(spans_, [&](const Span& span) { return span.id == finding.id && span.last == noted_; });
      (open != spans_.end() ? *open : spans_.emplace_back(Span{finding.id, second_})).last = second_;
    }
    noted_ = second_;
  }

  struct Span {
    std::string id;
    int first = 0;
    int last = 0;
  };
  std::shared_ptr<const config::Config> config_;
  std::shared_ptr<const config::Config> first_config_;  // owns the maps of `devices_`
  Judge judge_;
  std::vector<source::BusSnapshot> buses_;
  std::map<std::string, Device> devices_;
  Judgement judgement_;
  std::vector<Span> spans_;
  std::uint8_t polls_ = 0;
  int second_ = 0;
  int noted_ = -1;
};

inline bool during(int second, int from, int to) { return second >= from && second < to; }

}  // namespace cooling::health
