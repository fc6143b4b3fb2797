#include "exporter/health/explain.hpp"

#include "drivers/map/roles.hpp"

namespace cooling::health {
namespace {

using Entry = Ledger::Entry;

// A summary and its cause may be read as 0 some requests apart.
constexpr Duration explanation_lasts = 15s;

// An alarm that the site has quieted still explains its summary, or that would page in its place.
bool explains_alarm(const Finding& cause, const Finding& effect, const map::Map& map) {
  const auto* alarm = map.find(cause.about.point);
  const auto* summary = map.find(effect.about.point);
  return alarm != nullptr && summary != nullptr && map::explains(*alarm, *summary) &&
         std::min(alarm->severity, cause.severity) <= effect.severity;
}

bool explains(const Entry& cause, const Entry& effect, const map::Map* map) {
  // Nothing that is due waits for a cause that may yet pass.
  if (effect.is_due && !cause.is_due) return false;
  const auto& [one, other] = std::tie(cause.finding, effect.finding);
  if (one.kind == Kind::alarm && other.kind == Kind::alarm) return map != nullptr && explains_alarm(one, other, *map);
  if (cause.is_off) return false;
  if (one.kind == Kind::threshold && other.kind == Kind::threshold) {
    return one.about.point == other.about.point && one.detail == other.detail && one.level == "critical" &&
           other.level == "warning";
  }
  return row_of(other.kind).explained_by.contains(one.kind);
}

// The first in the table's order, which is the root of the others.
const Entry* cause_of(const Entry& effect, std::initializer_list<Ledger*> ledgers, const map::Map* map) {
  const Entry* root = nullptr;
  for (auto* ledger : ledgers) {
    if (ledger == nullptr) continue;
    for (const auto& cause : ledger->entries()) {
      if (explains(cause, effect, map) && (root == nullptr || cause.finding.kind < root->finding.kind)) root = &cause;
    }
  }
  return root;
}

}  // namespace

void explain(Ledger& ledger, Ledger* bus, const map::Map* map, TimePoint now) {
  for (auto& entry : ledger.entries()) {
    auto& finding = entry.finding;
    // Each end of a suppression would be one more start.
    if (const auto* cause = entry.flaps() ? nullptr : cause_of(entry, {&ledger, bus}, map)) {
      finding.suppressed_by = cause->finding.id;
      entry.explained_at = cause->is_due ? std::optional(now) : std::nullopt;
    } else {
      // What is over by now must not slip out while it lingers.
      const auto grace = finding.kind == Kind::alarm ? explanation_lasts : Duration{};
      if (!entry.explained_at || (!finding.is_ending && now - *entry.explained_at >= grace)) {
        finding.suppressed_by.clear();
        entry.explained_at.reset();
      }
    }
    finding.state = !finding.suppressed_by.empty() ? State::suppressed : entry.is_due ? State::firing : State::pending;
  }
}

}  // namespace cooling::health
