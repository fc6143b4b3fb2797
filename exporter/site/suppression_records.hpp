// Maintenance and shelves as the database holds them, and as events.
#pragma once

#include "exporter/health/suppression.hpp"
#include "exporter/memory/records.hpp"

namespace cooling::site {

memory::Suppression to_record(const health::Suppression& suppression);
health::Suppression from_record(const memory::Suppression& record);

memory::Event start_event(const config::Config& config, const health::Suppression& suppression);
// Without `who` it has run out.
memory::Event end_event(const config::Config& config, const health::Suppression& suppression, const std::string& who);

}  // namespace cooling::site
