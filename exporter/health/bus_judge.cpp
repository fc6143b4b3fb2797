#include "exporter/health/bus_judge.hpp"

namespace cooling::health {
namespace {

// A count falls when a reload takes a unit away, or with a restart.
void add_count(Trace& trace, TimePoint now, std::uint64_t count) {
  if (trace.latest() > static_cast<double>(count)) trace.clear();
  trace.add(now, static_cast<double>(count));
}

}  // namespace

BusJudge::BusJudge(const config::Bus& bus, std::size_t index)
    : ledger_({.bus = bus.settings.name}, index, bus.judging), listens_(bus.settings.listen_only) {}

void BusJudge::remember(const Memo& memo) {
  memo.keep("findings", ledger_);
  memo.keep("foreign_requests", foreign_requests_);
  memo.keep("requests", requests_);
  memo.keep("errors", errors_);
  memo.keep("idle_bytes", idle_bytes_);
  memo.keep("overloaded_seconds", overloaded_seconds_);
}

void BusJudge::judge(const source::BusSnapshot& snapshot, std::span<const Verdict> units, TimePoint now) {
  ledger_.advance(now);
  ledger_.tell(Kind::bus_down, snapshot.tried ? Truth(!snapshot.up) : std::nullopt);
  const bool any_answers = std::ranges::any_of(units, &Verdict::answers);
  const bool knows = any_answers || std::ranges::all_of(units, &Verdict::tried);
  if (listens_) {
    const bool stopped = static_cast<bool>(snapshot.master_fault);
    ledger_.tell(Kind::master_stopped, stopped || knows ? Truth(stopped) : std::nullopt);
  } else {
    ledger_.tell_event(Kind::second_master, foreign_requests_.rise_to(snapshot.traffic.foreign_requests) > 0);
  }
  // A bus of one unit is left to `unit_down`, which names the unit.
  if (units.size() > 1) ledger_.tell(Kind::bus_silent, knows ? Truth(!any_answers) : std::nullopt);
  judge_noise(snapshot, units, now);
  judge_load(snapshot, now);
}

void BusJudge::judge_noise(const source::BusSnapshot& snapshot, std::span<const Verdict> units, TimePoint now) {
  std::uint64_t requests = 0;
  std::uint64_t errors = 0;
  for (const auto& unit : units) {
    requests += unit.requests;
    errors += unit.line_errors;
  }
  add_count(requests_, now, requests);
  add_count(errors_, now, errors);
  add_count(idle_bytes_, now, snapshot.traffic.idle_bytes);
  const auto span = std::min({requests_.span(), errors_.span(), idle_bytes_.span(), window});
  const auto& limits = ledger_.judging();
  const bool noisy = errors_.rise(span) > limits.max_error_ratio * requests_.rise(span) ||
                     idle_bytes_.rise(span) > limits.max_idle_bytes_per_second * seconds(window);
  ledger_.tell(Kind::bus_noisy, snapshot.up && (noisy || span == window) ? Truth(noisy) : std::nullopt);
}

void BusJudge::judge_load(const source::BusSnapshot& snapshot, TimePoint now) {
  const auto step = now - std::exchange(judged_at_, now).value_or(now);
  overloaded_seconds_.add(now, overloaded_seconds_.latest().value_or(0) + (snapshot.overloaded ? seconds(step) : 0));
  const auto span = std::min(overloaded_seconds_.span(), window);
  const bool mostly = overloaded_seconds_.rise(span) > seconds(span) / 2;
  ledger_.tell(Kind::bus_overloaded, mostly || span == window ? Truth(mostly) : std::nullopt);
}

}  // namespace cooling::health
