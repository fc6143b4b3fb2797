// What people have told the judge: that a unit is in maintenance, or that a finding is shelved.
#pragma once

#include <span>

#include "exporter/health/ledger.hpp"
#include "exporter/health/verdict.hpp"

namespace cooling::health {

struct Suppression {
  enum class Type : std::uint8_t { maintenance, shelf };

  Type type = Type::maintenance;
  std::string target;  // a device's name, or a finding's id
  std::string who;
  std::string reason;
  WallTime since;
  WallTime until;
  std::string unit;  // of a maintenance: the port and address, by which a renamed device is found

  // Of a shelf: the finding as it was when shelved, since it need not be true at present. A graver one fires.
  Kind kind = Kind::alarm;
  About about;
  map::Text title;
  map::Severity severity = map::Severity::warning;
  bool is_hazard = false;
  std::size_t running = 0;  // in a group that was short
};

// As a finding's `suppressed_by` has it.
inline std::string_view name(Suppression::Type type) {
  return type == Suppression::Type::shelf ? "shelf" : "maintenance";
}

const Suppression* find_suppression(std::span<const Suppression> all, Suppression::Type type, std::string_view target);

// "maintenance", "shelf", or empty for a finding that neither covers.
std::string_view suppressor_of(const Ledger::Entry& entry, const config::Config& config,
                               std::span<const Suppression> suppressions, std::span<const Verdict> devices,
                               std::span<const GroupVerdict> groups);

// Sets each unit's `quiet`, from the findings in their final states.
void mark_quiet_units(std::span<const Finding> findings, std::span<Verdict> devices);

}  // namespace cooling::health
