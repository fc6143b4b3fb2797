// Maintenance and shelves as the API gives them.
#pragma once

#include "exporter/control/value_json.hpp"
#include "exporter/web/suppression_request.hpp"

namespace cooling::web {

// Who, why, since and until when. Null for null.
control::Json suppression_json(const health::Suppression* suppression);

// The body of /api/v1/suppressions.
std::string suppressions_json(std::span<const health::Suppression> suppressions);

// The answer to an order that is carried out. `state` is from before it.
control::Json answer_json(const SuppressionOrder& order, const site::State& state);

}  // namespace cooling::web
