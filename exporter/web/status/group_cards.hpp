// The groups at the top of the overview: whether enough of each are running, and which.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

// Those with a member among `shown`, after those in trouble, which no search hides.
Html group_cards(const View& view, const std::vector<const Group*>& groups, std::span<const Unit* const> shown);
// Each member, with how it counts.
Html members(const View& view, const Group& group);

}  // namespace cooling::web::status
