#include "exporter/web/routes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "exporter/metrics/exposition.hpp"
#include "exporter/metrics/finding_series.hpp"
#include "exporter/web/device_json.hpp"
#include "exporter/web/finding_json.hpp"
#include "exporter/web/memory/memory_routes.hpp"
#include "exporter/web/route_parts.hpp"
#include "exporter/web/status/status_page.hpp"
#include "exporter/web/suppression_json.hpp"

namespace cooling::web {
namespace {

http::Response no_such_device(const std::string& name) {
  return http::error_response(404, "not_found", fmt::format("there is no device \"{:.200}\"", name));
}

}  // namespace

Routes::Routes(site::Exporter& exporter, bool lifecycle, std::string_view external_url)
    : exporter_(exporter), lifecycle_(lifecycle), token_routes_(exporter) {
  if (!external_url.empty()) {
    metrics::FamilyWriter(web_info_, "cooling_exporter_web_info", "The status page's address for people; always 1.")
        .add(metrics::label("url", external_url.substr(0, external_url.find_last_not_of('/') + 1)), "", 1);
  }
  exporter_.prepare_with([this](std::shared_ptr<const site::Site> site) {
    auto page = std::make_shared<const metrics::Page>(std::move(site));
    const std::lock_guard lock(page_mutex_);
    next_page_.swap(page);
  });
}

void Routes::handle(http::Request request, const http::Respond& respond) {
  if (TokenRoutes::takes(request)) {
    token_routes_.handle(std::move(request), respond);
  } else if (matches(request, {"-", "reload"})) {
    request.method == "POST" ? reload(respond) : respond(only_with("POST"));
  } else if (asks_memory(request)) {
    request.method == "GET" ? ask_memory(exporter_, request, respond) : respond(only_with("GET"));
  } else if (auto response = read(request)) {
    respond(request.method == "GET" ? std::move(*response) : only_with("GET"));
  } else {
    respond(http::error_response(404, "not_found", "no such route; try /, /metrics or /api/v1/devices"));
  }
}

std::optional<http::Response> Routes::read(const http::Request& request) {
  if (matches(request, {"metrics"}) || matches(request, {"metrics", "groups"}) ||
      matches(request, {"metrics", "findings"}))
    return metrics(request);
  if (matches(request, {"-", "healthy"})) return http::Response{.body = "healthy\n"};
  if (request.path.empty()) return status_page(exporter_, request);
  if (matches(request, {"-", "ready"})) {
    return exporter_.site()->is_ready()
               ? http::Response{.body = "ready\n"}
               : http::error_response(503, "not_ready", "some devices have not been tried yet");
  }
  if (matches(request, {"api", "v1", "findings"})) return json_response(findings_json(exporter_.state()));
  if (matches(request, {"api", "v1", "suppressions"}))
    return json_response(suppressions_json(exporter_.state().suppressions));
  if (matches(request, {"api", "v1", "groups"})) return json_response(groups_json(exporter_.state()));
  if (matches(request, {"api", "v1", "devices"})) return json_response(devices_json(exporter_.state()));
  if (matches(request, {"api", "v1", "devices", "*"})) {
    const auto state = exporter_.state();
    const auto* device = state.config().find(request.path.back());
    return device != nullptr ? json_response(device_json(state, *device)) : no_such_device(request.path.back());
  }
  return std::nullopt;
}

// A reload prepares its page before its site takes over, and a scrape sees one site or the other, whole.
std::shared_ptr<const metrics::Page> Routes::page_of(const std::shared_ptr<const site::Site>& site) {
  const std::lock_guard lock(page_mutex_);
  if (next_page_ && next_page_->site() == site) page_ = std::exchange(next_page_, nullptr);
  if (!page_ || page_->site() != site) page_ = std::make_shared<const metrics::Page>(site);
  return page_;
}

// Zabbix asks for each unit by itself. A state is used again for 20 times as long as it took to judge, which is no
// time at all on a small site, and bounds the cost on a large one.
const site::State& Routes::recent_state() {
  const auto now = std::chrono::steady_clock::now();
  if (recent_state_ && now < recent_until_ && recent_state_->site == exporter_.site()) return *recent_state_;
  recent_state_ = exporter_.state();
  recent_until_ =
      now + std::min<Duration>(20 * (std::chrono::steady_clock::now() - now), std::chrono::milliseconds(200));
  return *recent_state_;
}

http::Response Routes::metrics(const http::Request& request) {
  http::Response response{.content_type = "text/plain; version=0.0.4; charset=utf-8"};
  if (const auto name = request.query.find("device"); name != request.query.end() && request.path.size() == 1) {
    const auto& state = recent_state();
    const auto* device = state.config().find(name->second);
    if (device == nullptr) return no_such_device(name->second);
    response.body = page_of(state.site)->of_device(state, *device, exporter_.writes().counts());
    return response;
  }
  recent_state_.reset();
  const auto state = exporter_.state();
  if (request.path.back() == "findings") {
    metrics::append_findings(response.body, state);
  } else if (request.path.back() == "groups") {
    response.body = page_of(state.site)->of_groups(state);
  } else {
    response.body = page_of(state.site)
                        ->whole(http::recycled_buffer(), state, exporter_.writes().counts(),
                                exporter_.writes().audit_log(), exporter_.last_reload_successful());
    response.body += web_info_;
  }
  return response;
}

void Routes::reload(const http::Respond& respond) {
  if (!lifecycle_) {
    respond(
        http::error_response(403, "forbidden", "start the exporter with --web.enable-lifecycle, or send it SIGHUP"));
    return;
  }
  const bool started = reloads_.start([this, respond] {
    const auto errors = exporter_.reload();
    respond(errors.empty() ? http::Response{.body = "reloaded\n"}
                           : http::error_response(500, "reload_failed", fmt::format("{}", fmt::join(errors, "\n"))));
  });
  if (!started) respond(http::error_response(503, "unavailable", "other reloads are under way"));
}

}  // namespace cooling::web
