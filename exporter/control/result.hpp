// How a write can end, and what the metrics count of it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>

namespace cooling::control {

enum class Result : std::uint8_t {
  verified,
  unchanged,
  acknowledged,
  dry_run,
  refused,
  mismatch,
  unavailable,
  unknown,
  rejected
};
inline constexpr std::array result_names{"verified", "unchanged",   "acknowledged", "dry_run", "refused",
                                         "mismatch", "unavailable", "unknown",      "rejected"};

using WriteCounts = std::map<std::string, std::array<std::uint64_t, result_names.size()>, std::less<>>;

struct AuditLogState {
  bool up = true;              // the last line was written
  std::uint64_t failures = 0;  // lines that were not
};

struct Outcome {
  Result result = Result::rejected;
  int status = 0;    // of HTTP
  std::string code;  // the result's name, or that of the guard that rejected it
  std::string message;
  int retry_after = 0;  // seconds
};

inline Outcome rejection(int status, std::string code, std::string message) {
  return {Result::rejected, status, std::move(code), std::move(message)};
}

inline Outcome outcome_of(Result result, std::string message) {
  constexpr std::array statuses{200, 200, 200, 200, 502, 502, 503, 504};
  const auto index = static_cast<std::size_t>(result);
  return {result, statuses.at(index), result_names.at(index), std::move(message)};
}

inline Outcome not_sent(const std::string& cause) {
  return outcome_of(Result::unavailable, "nothing was sent: " + cause);
}
inline Outcome refused(const std::string& cause) {
  return outcome_of(Result::refused, "the write was refused: " + cause);
}

}  // namespace cooling::control
