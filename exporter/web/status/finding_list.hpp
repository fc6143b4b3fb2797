// The findings of a page: what is wrong, where, since when, what to check first, and what is left.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

// Those that need a person, and folded under them those that are explained or only watched.
Html finding_list(const View& view, const Scope& scope);

// "crac-1", "Group hall-a" or "Bus a"
std::string subject_of(const View& view, const health::About& about);
// Its title, and whether it is on its way out.
std::string finding_text(const View& view, const Model& model, const Finding& finding);

}  // namespace cooling::web::status
