#include "exporter/health/flapping.hpp"

#include <algorithm>

namespace cooling::health {
namespace {

constexpr std::ptrdiff_t most_starts = 3;

// A unit's alarms, and facts about writes and settings, are told as they come.
constexpr KindSet computed{Kind::threshold,
                           Kind::air_warming_fast,
                           Kind::air_warming,
                           Kind::group_short,
                           Kind::group_no_spare,
                           Kind::unit_not_cooling,
                           Kind::weak_unit,
                           Kind::readings_frozen,
                           Kind::alarms_unreadable,
                           Kind::no_reading,
                           Kind::compressor_short_cycling,
                           Kind::units_fighting,
                           Kind::stopped_after_silence,
                           Kind::unit_down,
                           Kind::bus_down,
                           Kind::bus_silent,
                           Kind::master_stopped,
                           Kind::bus_noisy,
                           Kind::bus_overloaded,
                           Kind::second_master};

}  // namespace

void Flapping::Start::remember(const Memo& memo) {
  memo.keep("id", id);
  memo.keep("at", at);
}

std::optional<TimePoint> Flapping::note_start(const Finding& finding, TimePoint now) {
  std::erase_if(starts_, [&](const Start& start) { return now - start.at > 24h; });
  starts_.push_back({finding.id, now});
  if (std::ranges::count(starts_, finding.id, &Start::id) < most_starts) return std::nullopt;
  return std::ranges::find(starts_, finding.id, &Start::id)->at + 24h;
}

bool is_computed_warning(const Finding& finding) {
  return finding.severity != map::Severity::critical && computed.contains(finding.kind);
}

}  // namespace cooling::health
