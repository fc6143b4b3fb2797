#include "exporter/metrics/own_series.hpp"

#include <dirent.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <iterator>
#include <sstream>

namespace cooling::metrics {
namespace {

const auto started = std::chrono::system_clock::now();

double open_descriptors() {
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/fd"), closedir);
  double count = -3;  // ".", ".." and the folder's own
  while (folder && readdir(folder.get()) != nullptr) ++count;
  return count;
}

// The fields of /proc/self/stat after the program's name, of which the first is number 3 in proc(5).
std::vector<std::string> process_status() {
  std::string text;
  std::getline(std::ifstream("/proc/self/stat"), text, '\0');
  std::istringstream fields(text.substr(text.rfind(')') + 1));
  return {std::istream_iterator<std::string>(fields), {}};
}

void add_gauge(prometheus::Registry& registry, const char* name, const char* help, double value,
               const prometheus::Labels& labels = {}) {
  prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels).Set(value);
}

void add_process(prometheus::Registry& registry) {
  const auto since_epoch = std::chrono::duration<double>(started.time_since_epoch()).count();
  add_gauge(registry, "process_start_time_seconds", "Start time of the process since the Unix epoch.", since_epoch);
  timespec cpu{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
  prometheus::BuildCounter()
      .Name("process_cpu_seconds_total")
      .Help("User and system CPU time spent.")
      .Register(registry)
      .Add({})
      .Increment(static_cast<double>(cpu.tv_sec) + static_cast<double>(cpu.tv_nsec) / 1e9);
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    add_gauge(registry, "process_max_fds", "Limit of open file descriptors.", static_cast<double>(limit.rlim_cur));
  }
  if (const auto count = open_descriptors(); count >= 0)
    add_gauge(registry, "process_open_fds", "Open file descriptors.", count);
  const auto status = process_status();
  if (status.size() < 22) return;
  const auto field = [&](std::size_t number) { return std::stod(status[number - 3]); };
  add_gauge(registry, "process_threads", "Threads of the process.", field(20));
  add_gauge(registry, "process_virtual_memory_bytes", "Virtual memory size.", field(23));
  add_gauge(registry, "process_resident_memory_bytes", "Resident memory size.",
            field(24) * static_cast<double>(sysconf(_SC_PAGESIZE)));
}

prometheus::MetricFamily latency_family(const config::Site& site) {
  prometheus::MetricFamily family{"cooling_request_duration_seconds",
                                  "Time from sending a request to the end of its answer.",
                                  prometheus::MetricType::Histogram,
                                  {}};
  const auto& buses = site.config().buses;
  for (std::size_t i = 0; i < buses.size(); ++i) {
    auto& metric = family.metric.emplace_back(site.latency(i).Collect());
    metric.label.push_back({"bus", buses[i].settings.name});
    for (const auto& [name, value] : buses[i].labels) metric.label.push_back({name, value});
  }
  return family;
}

}  // namespace

std::string_view version() { return COOLING_VERSION; }

void append_own_series(std::string& page, const config::Site& site, bool last_reload_successful) {
  prometheus::Registry registry;
  add_gauge(registry, "cooling_exporter_build_info", "The exporter's version; always 1.", 1,
            {{"version", std::string(version())}});
  add_gauge(registry, "cooling_exporter_config_last_reload_successful",
            "0 when the last reload failed, and the configuration before it is running.",
            last_reload_successful ? 1 : 0);
  add_process(registry);
  auto families = registry.Collect();
  families.push_back(latency_family(site));
  page += prometheus::TextSerializer().Serialize(families);
}

}  // namespace cooling::metrics
