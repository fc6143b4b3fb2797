#include "exporter/web/token_routes.hpp"

#include <spdlog/spdlog.h>

#include <nlohmann/json.hpp>

#include "exporter/web/route_parts.hpp"
#include "exporter/web/suppression_json.hpp"

namespace cooling::web {
namespace {

using control::Json;

bool is_point(const http::Request& request) { return matches(request, {"api", "v1", "devices", "*", "points", "*"}); }
bool is_suppression(const http::Request& request) {
  return matches(request, {"api", "v1", "devices", "*", "maintenance"}) ||
         matches(request, {"api", "v1", "findings", "*", "shelf"});
}
bool is_token(const http::Request& request) { return matches(request, {"api", "v1", "token"}); }

http::Response with_challenge(http::Response response) {
  if (response.status == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

control::WriteRequest credentials_of(const http::Request& request) {
  const auto header = request.headers.find("authorization");
  return {.authorization = header == request.headers.end() ? "" : header->second,
          .client = request.client,
          .loopback = request.loopback,
          .tls = request.tls};
}

}  // namespace

bool TokenRoutes::takes(const http::Request& request) {
  return is_point(request) || is_suppression(request) || is_token(request);
}

void TokenRoutes::handle(http::Request request, const http::Respond& respond) {
  if (is_point(request)) {
    request.method == "PUT" ? write(std::move(request), respond) : respond(only_with("PUT"));
  } else if (is_suppression(request)) {
    const bool allowed = request.method == "PUT" || request.method == "DELETE";
    allowed ? suppress(request, respond) : respond(only_with("PUT, DELETE"));
  } else {
    respond(request.method == "GET" ? describe_token(request) : only_with("GET"));
  }
}

// The sequencer does this for writes, and has their refusals in the audit log.
std::variant<const config::Token*, control::Outcome> TokenRoutes::authenticate(const config::Config& config,
                                                                               const http::Request& request) {
  auto result = control::authenticate(config, credentials_of(request));
  if (const auto* refusal = std::get_if<control::Outcome>(&result)) {
    if (const auto left_out = refusals_.allow(std::chrono::steady_clock::now()))
      spdlog::warn("refused a token from {}: {} ({} earlier refusals left out)", request.client, refusal->code,
                   *left_out);
  }
  return result;
}

void TokenRoutes::write(http::Request request, const http::Respond& respond) {
  auto write = credentials_of(request);
  write.device = request.path[3];
  write.point = request.path[5];
  write.query = std::move(request.query);
  write.body = std::move(request.body);
  exporter_.writes().submit(std::move(write), [respond](site::WriteAnswer answer) {
    auto response = json_response(std::move(answer.json), answer.status);
    if (answer.retry_after > 0) response.headers.emplace_back("Retry-After", std::to_string(answer.retry_after));
    respond(with_challenge(std::move(response)));
  });
}

void TokenRoutes::suppress(const http::Request& request, const http::Respond& respond) {
  const auto state = exporter_.state();
  const auto authenticated = authenticate(state.config(), request);
  if (const auto* refusal = std::get_if<control::Outcome>(&authenticated))
    return respond(with_challenge(http::error_response(refusal->status, refusal->code, refusal->message)));
  const auto& token = *std::get<const config::Token*>(authenticated);
  auto admitted = admit_suppression(request, token, state, std::chrono::system_clock::now());
  if (auto* refusal = std::get_if<http::Response>(&admitted)) return respond(std::move(*refusal));
  const auto& order = std::get<SuppressionOrder>(admitted);
  auto done = [respond, ends = order.ends, answer = answer_json(order, state)](const auto& failure) mutable {
    if (failure && !ends) return respond(http::error_response(409, "no_storage", "nothing has changed: " + *failure));
    if (failure) answer["warning"] = "the end is not stored yet, so a restart would undo it: " + *failure;
    respond(json_response(control::json_text(answer)));
  };
  if (order.dry_run || (order.ends && !order.is_in_force)) {
    done(std::optional<std::string>());
  } else if (order.ends) {
    exporter_.suppressions().end(exporter_.memory().store(), order.suppression, token.name, std::move(done));
  } else {
    exporter_.suppressions().begin(exporter_.memory().store(), order.suppression, std::move(done));
  }
}

http::Response TokenRoutes::describe_token(const http::Request& request) {
  const auto site = exporter_.site();
  const auto result = authenticate(site->config(), request);
  if (const auto* refusal = std::get_if<control::Outcome>(&result))
    return with_challenge(http::error_response(401, refusal->code, refusal->message));
  const auto& token = *std::get<const config::Token*>(result);
  Json json{{"name", token.name}, {"may", Json::array()}, {"devices", token.devices ? Json::array() : Json()}};
  if (token.may_write) json["may"].push_back("write");
  if (token.may_suppress) json["may"].push_back("suppress");
  for (const auto device : token.devices.value_or(std::vector<std::size_t>()))
    json["devices"].push_back(site->config().devices[device].name);
  return json_response(control::json_text(json));
}

}  // namespace cooling::web
