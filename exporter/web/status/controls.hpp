// The buttons that act through the API, and their dialog. Each is hidden until controls.js finds that the visitor's
// token allows it, and is empty on a site that has no tokens.
#pragma once

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {

// `running` is the status of one channel; without it, a unit of several channels gets no button.
Html start_button(const View& view, const Model& model, const Unit& unit, std::optional<std::size_t> running);
// Start or stop for each channel, the setpoints, and maintenance.
Html unit_buttons(const View& view, const Model& model, const Unit& unit);
Html shelve_button(const View& view, const Model& model, const Finding& finding);
Html end_button(const View& view, const Model& model, const health::Suppression& suppression);

Html sign_in_buttons(const View& view);
Html control_dialog(const View& view);

}  // namespace cooling::web::status
