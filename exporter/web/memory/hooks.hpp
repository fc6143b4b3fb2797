// What the status page shows of the memory: images and links, so that it never waits for the disk itself.
#pragma once

#include "exporter/config/config.hpp"
#include "exporter/memory/store.hpp"
#include "exporter/web/status/html.hpp"
#include "exporter/web/status/view.hpp"

namespace cooling::web::history {

// For a unit's card; empty for one without a temperature or a humidity.
status::Html sparkline(const status::View& view, const config::Device& device);
// For a unit's page.
status::Html charts(const status::View& view, const config::Device& device);
// To the events, from where the settings and the report are a tab away.
status::Html events_link(const status::View& view);
// Says so if there is no disk.
status::Html memory_only_note(const status::View& view, const memory::StoreStatus& storage);

}  // namespace cooling::web::history
