#include "exporter/metrics/own_series.hpp"

#include <dirent.h>
#include <prometheus/histogram.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <cmath>
#include <fstream>
#include <optional>

#include "drivers/map/codec.hpp"
#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {
namespace {

const auto started = std::chrono::system_clock::now();

double open_descriptors() {
  // From Linux 6.2 the folder's size is their number, which spares a scrape the listing.
  if (struct stat status{}; stat("/proc/self/fd", &status) == 0 && status.st_size > 0)
    return static_cast<double>(status.st_size);
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/fd"), closedir);
  double count = -3;  // ".", ".." and the folder's own
  while (folder && readdir(folder.get()) != nullptr) ++count;
  return count;
}

// `number` is that of proc(5), where the program's name, which may hold spaces, is field 2.
std::optional<double> status_field(std::string_view status, int number) {
  auto at = status.rfind(')');
  for (int field = 2; field < number && at != std::string_view::npos; ++field) at = status.find(' ', at + 1);
  if (at == std::string_view::npos) return std::nullopt;
  double value = 0;
  const auto parsed = std::from_chars(status.data() + at + 1, status.data() + status.size(), value);
  return parsed.ec == std::errc{} ? std::optional(value) : std::nullopt;
}

// Each value is looked up at the scrape, so there is nothing for a registry to hold.
using Families = std::vector<prometheus::MetricFamily>;

void add_gauge(Families& families, const char* name, const char* help, std::optional<double> value,
               std::vector<prometheus::ClientMetric::Label> labels = {}) {
  if (value)
    families.push_back({name, help, prometheus::MetricType::Gauge, {{.label = std::move(labels), .gauge = {*value}}}});
}

void add_process(Families& families) {
  const auto since_epoch = std::chrono::duration<double>(started.time_since_epoch()).count();
  add_gauge(families, "process_start_time_seconds", "Start time of the process since the Unix epoch.", since_epoch);
  timespec cpu{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
  families.push_back({"process_cpu_seconds_total",
                      "User and system CPU time spent.",
                      prometheus::MetricType::Counter,
                      {{.counter = {static_cast<double>(cpu.tv_sec) + static_cast<double>(cpu.tv_nsec) / 1e9}}}});
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    add_gauge(families, "process_max_fds", "Limit of open file descriptors.", static_cast<double>(limit.rlim_cur));
  }
  if (const auto count = open_descriptors(); count >= 0)
    add_gauge(families, "process_open_fds", "Open file descriptors.", count);
  std::string status;
  std::getline(std::ifstream("/proc/self/stat"), status, '\0');
  add_gauge(families, "process_threads", "Threads of the process.", status_field(status, 20));
  add_gauge(families, "process_virtual_memory_bytes", "Virtual memory size.", status_field(status, 23));
  if (const auto pages = status_field(status, 24)) {
    add_gauge(families, "process_resident_memory_bytes", "Resident memory size.",
              *pages * static_cast<double>(sysconf(_SC_PAGESIZE)));
  }
}

void add_audit_log(Families& families, control::AuditLogState log) {
  add_gauge(families, "cooling_audit_log_up", "0 from an audit line that could not be written until the next that is.",
            log.up ? 1 : 0);
  families.push_back({"cooling_audit_log_failures_total",
                      "Lines that could not be written to the audit log.",
                      prometheus::MetricType::Counter,
                      {{.counter = {static_cast<double>(log.failures)}}}});
}

void add_storage(Families& families, const memory::StoreStatus& storage) {
  add_gauge(families, "cooling_storage_up", "1 while events and trends reach the disk; 0 if it fails, or without one.",
            storage.is_up() ? 1 : 0);
  add_gauge(families, "cooling_storage_waiting_events", "Events that wait for the disk.",
            static_cast<double>(storage.waiting_events));
  families.push_back({"cooling_storage_lost_events_total",
                      "Events that found the queue for the disk full.",
                      prometheus::MetricType::Counter,
                      {{.counter = {static_cast<double>(storage.lost_events)}}}});
}

// It grows with the site, so it is written directly.
void append_latency(std::string& page, const site::Site& site) {
  append_header(page, "cooling_request_duration_seconds", "Time from sending a request to the end of its answer.",
                "histogram");
  FamilyWriter buckets(page, "cooling_request_duration_seconds_bucket", "");
  FamilyWriter sum(page, "cooling_request_duration_seconds_sum", "");
  FamilyWriter count(page, "cooling_request_duration_seconds_count", "");
  const auto& buses = site.config().buses;
  for (std::size_t i = 0; i < buses.size(); ++i) {
    const auto histogram = site.latency(i).Collect().histogram;
    const auto labels = label("bus", buses[i].settings.name) + own_labels(buses[i].labels);
    for (const auto& [exchanges, bound] : histogram.bucket)
      buckets.add(labels, label("le", std::isinf(bound) ? "+Inf" : map::number_text(bound)),
                  static_cast<double>(exchanges));
    sum.add(labels, "", histogram.sample_sum);
    count.add(labels, "", static_cast<double>(histogram.sample_count));
  }
}

}  // namespace

std::string_view version() { return COOLING_VERSION; }

void append_own_series(std::string& page, const site::Site& site, const memory::StoreStatus& storage,
                       control::AuditLogState audit_log, bool last_reload_successful) {
  Families families;
  add_gauge(families, "cooling_exporter_build_info", "The exporter's version; always 1.", 1,
            {{"version", std::string(version())}});
  add_gauge(families, "cooling_exporter_config_last_reload_successful",
            "0 when the last reload failed, and the configuration before it is running.",
            last_reload_successful ? 1 : 0);
  if (site.config().writes) add_audit_log(families, audit_log);
  add_storage(families, storage);
  add_process(families);
  page += prometheus::TextSerializer().Serialize(families);
  append_latency(page, site);
}

}  // namespace cooling::metrics
