// Events, settings and the report as JSON and as CSV. docs/api.md lists the fields.
#pragma once

#include "exporter/memory/event_query.hpp"
#include "exporter/memory/report.hpp"
#include "exporter/memory/setting_query.hpp"
#include "exporter/memory/store.hpp"

namespace cooling::memory {

std::string events_json(const EventPage& page, const StoreStatus& storage);
std::string events_csv(const EventPage& page);

std::string settings_json(const SettingsSheet& sheet);
std::string settings_csv(const SettingsSheet& sheet);

std::string report_json(const Report& report);
std::string report_csv(const Report& report);

}  // namespace cooling::memory
