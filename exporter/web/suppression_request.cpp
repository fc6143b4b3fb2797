#include "exporter/web/suppression_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/control/admission.hpp"
#include "exporter/memory/calendar.hpp"
#include "exporter/site/suppressions.hpp"

namespace cooling::web {
namespace {

using health::Suppression;
using health::WallTime;
using http::error_response;

constexpr std::size_t longest_reason = 500;

// What the target is now, or else what it was when it was suppressed.
std::optional<Suppression> find_target(Suppression::Type type, const std::string& target, const site::State& state) {
  const auto* in_force = find_suppression(state.suppressions, type, target);
  auto found = in_force != nullptr ? *in_force : Suppression{.type = type, .target = target};
  const auto* device = state.config().find(target);
  const auto finding = std::ranges::find(state.findings, target, &health::Finding::id);
  if (type == Suppression::Type::maintenance && device != nullptr) {
    found.unit = site::unit_text(state.config(), *device);
  } else if (type == Suppression::Type::shelf && finding != state.findings.end()) {
    found.kind = finding->kind;
    found.about = finding->about;
    found.title = finding->title;
    found.severity = finding->severity;
    found.is_hazard = finding->is_hazard;
    if (finding->kind == health::Kind::group_short) found.running = state.groups[finding->subject].running;
  } else if (in_force == nullptr) {
    return std::nullopt;
  }
  return found;
}

bool is_within_reach(const config::Token& token, const config::Config& config, const Suppression& suppression) {
  const auto& name = suppression.type == Suppression::Type::shelf ? suppression.about.device : suppression.target;
  return !token.devices ||
         std::ranges::any_of(*token.devices, [&](std::size_t device) { return config.devices[device].name == name; });
}

// A fraction of a second, which browsers write, is dropped.
std::optional<WallTime> parse_until(std::string text) {
  if (const auto dot = text.find('.'); dot != std::string::npos)
    text.erase(dot, text.find_first_not_of("0123456789", dot + 1) - dot);
  const auto time = text::parse_time(text);
  return time ? std::optional(std::chrono::system_clock::from_time_t(*time)) : std::nullopt;
}

std::pair<std::chrono::hours, const char*> longest_of(const Suppression& suppression) {
  using std::chrono::days;
  if (suppression.type == Suppression::Type::maintenance) return {days(366), "maintenance lasts at most 366 days"};
  if (suppression.is_hazard) return {days(1), "smoke, fire and water can be shelved for at most 24 hours"};
  return {days(30), "a finding can be shelved for at most 30 days"};
}

// Gives what is wrong with the body, if anything.
std::optional<std::string> take_body(const std::string& body, WallTime now, Suppression& suppression) {
  const auto json = nlohmann::json::parse(body, nullptr, false);
  if (!json.is_object() || json.size() != 2 || !json.contains("reason") ||
      !(json.contains("duration") || json.contains("until")) ||
      !std::all_of(json.begin(), json.end(), [](const auto& value) { return value.is_string(); }))
    return R"(the body must be JSON with "reason" and either "duration" or "until", )"
           R"(such as {"reason": "new fan", "duration": "4h"})";
  suppression.reason = json["reason"].get<std::string>();
  const auto& reason = suppression.reason;
  if (reason.find_first_not_of(' ') == std::string::npos || reason.size() > longest_reason ||
      std::ranges::any_of(reason, [](unsigned char c) { return c < ' ' || c == 0x7F; }))
    return fmt::format("the reason must be one line of 1 to {} bytes", longest_reason);
  const auto [longest, limit] = longest_of(suppression);
  if (json.contains("duration")) {
    const auto duration = memory::parse_retention(json["duration"].get<std::string>());
    if (!duration) return "write the duration as 30m, 4h, 7d or 2w";
    suppression.until = now + *duration;
  } else {
    const auto until = parse_until(json["until"].get<std::string>());
    if (!until || *until <= now) return "until must be a time in the future, written as 2026-03-01T14:05:00+08:00";
    suppression.until = *until;
  }
  return suppression.until - now > longest ? std::optional<std::string>(limit) : std::nullopt;
}

}  // namespace

std::variant<SuppressionOrder, http::Response> admit_suppression(const http::Request& request,
                                                                 const config::Token& token, const site::State& state,
                                                                 WallTime now) {
  if (!token.may_suppress)
    return error_response(403, "forbidden",
                          fmt::format(R"(the token "{}" lacks "suppress" in its may list)", token.name));
  const bool is_shelf = request.path.back() == "shelf";
  const auto type = is_shelf ? Suppression::Type::shelf : Suppression::Type::maintenance;
  const auto& target = request.path[3];
  auto found = find_target(type, target, state);
  if (!found) {
    return error_response(404, "not_found",
                          fmt::format("there is no {} \"{:.200}\"{}", is_shelf ? "finding" : "device", target,
                                      is_shelf ? " at present; cooling_exporter findings lists the ids" : ""));
  }
  if (!is_within_reach(token, state.config(), *found)) {
    return error_response(403, "forbidden",
                          fmt::format(R"("{}" is beyond the devices of the token "{}")", target, token.name));
  }
  const auto dry_run = control::parse_dry_run(request.query);
  if (!dry_run) return error_response(400, "malformed", "the only query is dry_run=true or dry_run=false");
  SuppressionOrder order{std::move(*found), request.method == "DELETE",
                         find_suppression(state.suppressions, type, target) != nullptr, *dry_run};
  if (!order.ends) {
    now = std::chrono::floor<std::chrono::seconds>(now);
    if (const auto cause = take_body(request.body, now, order.suppression))
      return error_response(400, "malformed", *cause);
    order.suppression.who = token.name;
    if (!order.is_in_force) order.suppression.since = now;
  }
  if (!state.storage.on_disk)
    return error_response(409, "no_storage", "this must outlast a restart, so start the exporter with --storage.path");
  if (!order.ends && !state.storage.is_up()) return error_response(409, "no_storage", state.storage.failure);
  if (!order.ends && !order.is_in_force && state.suppressions.size() >= site::Suppressions::most)
    return error_response(409, "too_many",
                          fmt::format("{} are in force, which is the limit", site::Suppressions::most));
  return order;
}

}  // namespace cooling::web
