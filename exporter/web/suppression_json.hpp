// Maintenance and shelves as the API gives them.
#pragma once

#include "exporter/control/value_json.hpp"
#include "exporter/health/suppression.hpp"

namespace cooling::web {

// Who, why, since and until when. Null for null.
control::Json suppression_json(const health::Suppression* suppression);

// The body of /api/v1/suppressions.
std::string suppressions_json(std::span<const health::Suppression> suppressions);

}  // namespace cooling::web
