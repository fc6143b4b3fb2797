#include "exporter/health/suppression.hpp"

#include <algorithm>

namespace cooling::health {
namespace {

// Maintenance quiets the unit, not the room.
bool is_about_the_room(const Ledger::Entry& entry, const map::Map& map) {
  const auto& finding = entry.finding;
  const auto* point = map.find(finding.about.point);
  return finding.is_hazard || (finding.kind == Kind::threshold && finding.level == "critical" && point != nullptr &&
                               point->role == map::Role::room_air);
}

bool maintenance_covers(const Ledger::Entry& entry, const config::Config& config, std::span<const Verdict> devices) {
  const auto& finding = entry.finding;
  if (row_of(finding.kind).subject == Subject::device)
    return devices[finding.subject].in_maintenance && !is_about_the_room(entry, *config.devices[finding.subject].map);
  // A bus is silent when all its units have been switched off.
  return finding.kind == Kind::bus_silent && std::ranges::all_of(config.devices, [&](const config::Device& device) {
           return device.bus != finding.subject || devices[config.device_index.at(device.name)].in_maintenance;
         });
}

bool has_become_graver(const Finding& finding, const Suppression& shelf, std::span<const GroupVerdict> groups) {
  return finding.severity < shelf.severity ||
         (finding.kind == Kind::group_short && groups[finding.subject].running < shelf.running);
}

bool is_quieted(const Finding& finding) {
  return finding.suppressed_by == name(Suppression::Type::maintenance) ||
         finding.suppressed_by == name(Suppression::Type::shelf);
}

// These show in a unit's condition before their delays are over, which no trend does.
constexpr KindSet shown_at_once{Kind::alarm, Kind::threshold, Kind::unit_down, Kind::alarms_unreadable,
                                Kind::no_reading};

bool needs_attention(const Finding& finding, std::span<const Finding> all) {
  if (is_quieted(finding) || finding.severity == map::Severity::info) return false;
  if (finding.state != State::suppressed) return finding.state == State::firing || shown_at_once.contains(finding.kind);
  const auto cause = std::ranges::find(all, finding.suppressed_by, &Finding::id);
  return cause == all.end() || !is_quieted(*cause);
}

}  // namespace

const Suppression* find_suppression(std::span<const Suppression> all, Suppression::Type type, std::string_view target) {
  const auto found =
      std::ranges::find_if(all, [&](const Suppression& one) { return one.type == type && one.target == target; });
  return found == all.end() ? nullptr : &*found;
}

std::string_view suppressor_of(const Ledger::Entry& entry, const config::Config& config,
                               std::span<const Suppression> suppressions, std::span<const Verdict> devices,
                               std::span<const GroupVerdict> groups) {
  using enum Suppression::Type;
  if (suppressions.empty()) return "";
  if (maintenance_covers(entry, config, devices)) return name(maintenance);
  const auto* shelved = find_suppression(suppressions, shelf, entry.finding.id);
  return shelved != nullptr && !has_become_graver(entry.finding, *shelved, groups) ? name(shelf) : "";
}

void mark_quiet_units(std::span<const Finding> findings, std::span<Verdict> devices) {
  const auto is_of_a_unit = [](const Finding& finding) { return row_of(finding.kind).subject == Subject::device; };
  for (auto& unit : devices) unit.quiet = unit.in_maintenance ? "maintenance" : "";
  for (const auto& finding : findings) {
    if (is_of_a_unit(finding) && is_quieted(finding) && devices[finding.subject].quiet.empty())
      devices[finding.subject].quiet = "shelved";
  }
  for (const auto& finding : findings) {
    if (is_of_a_unit(finding) && !devices[finding.subject].quiet.empty() && needs_attention(finding, findings))
      devices[finding.subject].quiet = "";
  }
}

}  // namespace cooling::health
