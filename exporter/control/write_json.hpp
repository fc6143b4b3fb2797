// A write as its answer and the audit log spell it. docs/api.md and docs/writes.md give the formats.
#pragma once

#include "exporter/control/actions.hpp"

namespace cooling::control {

using WallTime = std::chrono::system_clock::time_point;

constexpr int audit_format = 1;

std::string answer_text(const action::Answer& answer);

// Each is one line, without its line break.
std::string audit_line(const action::Audit& sending, WallTime time);
// `left_out` counts the refusals of clients without a token that were not logged before this one.
std::string audit_line(const action::Answer& result, WallTime time, std::uint64_t left_out = 0);
std::string audit_line(const action::Settled& settled, WallTime time);

}  // namespace cooling::control
