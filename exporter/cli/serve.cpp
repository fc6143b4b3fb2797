#include "exporter/cli/serve.hpp"

#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <csignal>

#include "exporter/cli/logging.hpp"
#include "exporter/cli/signals.hpp"
#include "exporter/cli/systemd.hpp"
#include "exporter/config/load_config.hpp"
#include "exporter/config/unwatched.hpp"
#include "exporter/http/server.hpp"
#include "exporter/metrics/own_series.hpp"
#include "exporter/web/routes.hpp"

namespace cooling::cli {
namespace {

// The usual soft limit of 1024 would let HTTP clients crowd out the ports of a large site.
void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = std::max(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 16384));
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::string size_of(const config::Config& config) {
  const auto devices = config.devices.size();
  const auto buses = config.buses.size();
  return fmt::format("{} {} on {} {}", devices, devices == 1 ? "device" : "devices", buses,
                     buses == 1 ? "bus" : "buses");
}

void warn_of_unwatched(const config::Config& config) {
  for (const auto& unit : unwatched_units(config)) spdlog::warn("{}", warning_text(unit));
}

// The heartbeat comes from the thread that reloads, so a reload that hangs trips the watchdog too.
void run_until_stopped(site::Exporter& exporter, const ServeOptions& options) {
  using namespace std::chrono_literals;
  const auto watchdog = watchdog_timeout();
  const auto status = [&exporter] {
    return "STATUS=polling " + size_of(exporter.site()->config()) +
           (exporter.last_reload_successful() ? "" : "; the last reload failed");
  };
  notify_systemd("READY=1\n" + status());
  for (;;) {
    if (watchdog > 0s)
      notify_systemd(exporter.site()->is_stuck() ? "STATUS=a bus worker is stuck" : "WATCHDOG=1\n" + status());
    const auto signal = wait_for_signal(watchdog > 0s ? watchdog / 4 : 1h);
    if (!signal) continue;
    if (*signal != SIGHUP || options.hangup_stops) break;
    notify_systemd(
        fmt::format("RELOADING=1\nMONOTONIC_USEC={}", std::chrono::steady_clock::now().time_since_epoch() / 1us));
    exporter.reload();
    notify_systemd("READY=1\n" + status());
  }
  notify_systemd("STOPPING=1");
}

int serve_config(config::Config config, const ServeOptions& options,
                 const std::function<void(const std::string&)>& on_listening) {
  const auto size = size_of(config);
  warn_of_unwatched(config);
  site::Exporter exporter(options.files.config, options.files.maps_folder, std::move(config), options.storage);
  web::Routes routes(exporter, options.lifecycle, options.external_url);
  // The address is bound before any port is opened, so a second copy stops here and disturbs no bus.
  const http::Server server(
      {options.listen_address, options.files.web_config, web::TokenRoutes::takes, {}},
      [&routes](http::Request request, const http::Respond& respond) { routes.handle(std::move(request), respond); });
  exporter.start();
  spdlog::info("cooling_exporter {} polls {}, listening on {}", metrics::version(), size, server.url());
  if (on_listening) on_listening(server.url());
  run_until_stopped(exporter, options);
  spdlog::info("stopping");
  exporter.stop();
  return 0;
}

}  // namespace

int serve(const ServeOptions& options, const std::function<void(const std::string&)>& on_listening) {
  hold_signals();
  start_logging(options.log_level, options.log_format);
  raise_descriptor_limit();
  text::Problems problems;
  auto config = config::load_config(options.files.config, options.files.maps_folder, problems);
  for (const auto& warning : problems.warnings()) spdlog::warn("{}", warning);
  for (const auto& error : problems.errors()) spdlog::error("{}", error);
  try {
    return config ? serve_config(std::move(*config), options, on_listening) : 1;
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
    return 1;
  }
}

}  // namespace cooling::cli
