#include "exporter/cli/demo_history.hpp"

#include <cmath>
#include <numbers>

#include "exporter/memory/database.hpp"
#include "exporter/memory/recorder.hpp"
#include "exporter/memory/tables.hpp"

namespace cooling::cli {
namespace {

// In hours of that day.
struct Stretch {
  double from = 0;
  double to = 0;
  bool has(double hour) const { return hour >= from && hour < to; }
};

// crac-1 trips, and the room warms until someone starts the spare. Later the exporter is away for a while.
constexpr Stretch tripped{9, 11};
constexpr Stretch spare_runs{9.3, 11.2};
constexpr Stretch away{17, 17.6};

double excess_heat(double hour) {
  constexpr double peak = 5;
  if (hour < tripped.from) return 0;
  if (hour < spare_runs.from) return peak * (hour - tripped.from) / (spare_runs.from - tripped.from);
  return peak * std::exp(-(hour - spare_runs.from) * 3);
}

bool runs_then(const config::Device& device, double hour) {
  if (device.name == "crac-1") return !tripped.has(hour);
  return device.name != "crac-3" || spare_runs.has(hour);
}

class MadeUpRoom {
 public:
  explicit MadeUpRoom(const config::Config& config)
      : config_(config), snapshots_(config.devices.size()), groups_(config.groups.size()) {
    for (std::size_t i = 0; i < snapshots_.size(); ++i) {
      for (const auto& point : config.devices[i].map->points)
        snapshots_[i].values.push_back(point.typical ? std::optional(map::Sample{0, *point.typical}) : std::nullopt);
      shown_.push_back(&snapshots_[i]);
      trended_.push_back(memory::trended_points(config.devices[i]));
      verdicts_.push_back({.tried = true, .answers = true});
    }
  }

  memory::Sight at(double hour, std::time_t now) {
    for (std::size_t i = 0; i < snapshots_.size(); ++i) set_values(i, hour);
    findings_.clear();
    const auto since = std::chrono::system_clock::from_time_t(now - std::lround((hour - tripped.from) * 3600));
    for (std::size_t i = 0; i < groups_.size(); ++i) {
      const auto& group = config_.groups[i];
      const bool is_hit = group.name == "hall-a" && tripped.has(hour);
      const bool is_short = is_hit && !spare_runs.has(hour);
      using enum health::GroupCondition;
      groups_[i].condition = is_short ? too_few : is_hit ? no_spare : ok;
      const auto& row = row_of(health::Kind::group_short);
      if (is_short)
        add_finding(row.kind, {.group = group.name}, i, {std::string(row.title.en), std::string(row.title.zh)}, since);
    }
    if (tripped.has(hour)) {
      const auto index = config_.device_index.at("crac-1");
      const auto& alarm = *config_.devices[index].map->find("high_pressure_lockout");
      add_finding(health::Kind::alarm, {"crac-1", alarm.name, "", "hall-a"}, index, alarm.title, since);
    }
    return {shown_, verdicts_, groups_, findings_};
  }

 private:
  void set_values(std::size_t index, double hour) {
    const auto& device = config_.devices[index];
    const auto& map = *device.map;
    auto& values = snapshots_[index].values;
    const auto phase = static_cast<double>(index);
    const auto swing = 0.8 * std::sin(hour * std::numbers::pi / 12) + 0.25 * std::sin(hour * (7 + phase) + phase);
    for (const auto point : trended_[index]) {
      if (!values[point]) continue;
      const auto change = swing + (map.equipment == map::Equipment::room ? excess_heat(hour) : 0);
      const bool is_humidity = map.points[point].unit.quantity == map::Quantity::humidity;
      values[point]->value = std::round((*map.points[point].typical + change * (is_humidity ? -2 : 1)) * 10) / 10;
    }
    const bool runs = runs_then(device, hour);
    for (const auto& channel : map.channels) values[channel.running] = {0, runs ? 1.0 : 0.0};
    for (const auto point : map.compressors)
      values[point] = {0, runs && std::sin(hour * 3 + static_cast<double>(point)) > -0.8 ? 1.0 : 0.0};
  }

  void add_finding(health::Kind kind, health::About about, std::size_t subject, map::Text title,
                   health::WallTime since) {
    findings_.push_back({.id = std::string(name(kind)) + ".made-up",
                         .kind = kind,
                         .severity = map::Severity::critical,
                         .state = health::State::firing,
                         .since = since,
                         .about = std::move(about),
                         .subject = subject,
                         .title = std::move(title)});
  }

  const config::Config& config_;
  std::vector<source::DeviceSnapshot> snapshots_;
  std::vector<const source::DeviceSnapshot*> shown_;
  std::vector<std::vector<std::size_t>> trended_;
  std::vector<health::Verdict> verdicts_;
  std::vector<health::GroupVerdict> groups_;
  std::vector<health::Finding> findings_;
};

}  // namespace

void make_up_a_day(const config::Config& config, const std::filesystem::path& folder) {
  constexpr std::chrono::seconds day = std::chrono::hours(24);
  constexpr std::chrono::seconds step(30);
  const auto end = std::time(nullptr);
  const auto clocks = [&](std::chrono::seconds passed) {
    return memory::Now{TimePoint(passed), end - static_cast<std::time_t>((day - passed).count())};
  };
  memory::Recorder recorder(std::make_shared<const config::Config>(config), {}, clocks({}));
  MadeUpRoom room(config);
  for (auto passed = step; passed <= day; passed += step) {
    const auto hour = std::chrono::duration<double, std::ratio<3600>>(passed).count();
    if (!away.has(hour)) recorder.observe(room.at(hour, clocks(passed).wall), clocks(passed));
  }
  auto batch = recorder.take();
  for (auto& event : batch.events) event.title = {event.title.en + " (made up)", event.title.zh + "（虚构）"};
  // The real run must not go on from the made-up one's counters.
  batch.states = {{memory::made_up_state, std::to_string(end)}};
  create_directories(folder);
  memory::Database database(folder);
  memory::Transaction transaction(database.sql());
  write_batch(database.sql(), batch, 0);
  transaction.commit();
}

}  // namespace cooling::cli
