// The series kept with prometheus-cpp: the process, the build, the last reload, the audit log and each bus's latency.
#pragma once

#include "exporter/control/result.hpp"
#include "exporter/memory/store.hpp"
#include "exporter/site/site.hpp"

namespace cooling::metrics {

std::string_view version();

void append_own_series(std::string& page, const site::Site& site, const memory::StoreStatus& storage,
                       control::AuditLogState audit_log, bool last_reload_successful);

}  // namespace cooling::metrics
