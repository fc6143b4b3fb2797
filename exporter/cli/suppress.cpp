#include "exporter/cli/suppress.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/text_table.hpp"
#include "exporter/control/value_json.hpp"
#include "exporter/memory/calendar.hpp"

namespace cooling::cli {
namespace {

using control::Json;

std::string what_is_left(const Json& group) {
  const auto running = group.at("running").get<std::size_t>();
  const auto needed = group.at("min_running").get<std::size_t>();
  const auto can_start = group.at("can_start").get<std::vector<std::string>>();
  return fmt::format("{} has {} running without it and needs {}{}; {}", group.at("name").get<std::string>(), running,
                     needed, running < needed ? ": TOO FEW" : "",
                     can_start.empty() ? "no unit can start" : fmt::format("{} can start", fmt::join(can_start, ", ")));
}

std::string body_of(const SuppressOptions& options) {
  if (options.end) return "";
  if (options.reason.empty() || (options.duration.empty() && options.until.empty()))
    throw UsageError("give --reason with --for or --until, or else --end");
  if (options.until.empty()) return control::json_text({{"reason", options.reason}, {"duration", options.duration}});
  const auto until = memory::parse_moment(options.until);
  if (!until) throw UsageError(R"(--until: write a time such as 2027-04-01 or "2027-04-01 08:00")");
  return control::json_text({{"reason", options.reason}, {"until", text::time_text(*until)}});
}

int suppress(const SuppressOptions& options, std::string_view collection, std::string_view route) {
  auto request =
      options.exporter.request(fmt::format("/api/v1/{}/{}/{}{}", collection, http::percent_encode(options.target),
                                           route, options.dry_run ? "?dry_run=true" : ""));
  request.body = body_of(options);
  const auto token = read_secret(options.token_file, "COOLING_EXPORTER_TOKEN", "token", "--token-file");
  request.method = options.end ? "DELETE" : "PUT";
  request.headers = {{"Authorization", "Bearer " + token}, {"Content-Type", "application/json"}};
  const auto response = http::fetch(request);
  const auto answer = Json::parse(response.body, nullptr, false);
  const auto* key = response.status == 200 ? "result" : "error";
  if (!answer.is_object() || !answer.contains(key)) {
    throw std::runtime_error(
        fmt::format("{} answered with status {}, and not as an exporter does", options.exporter.url, response.status));
  }
  Rows rows{{answer.value(key, "") + ':', answer.value("message", "")}};
  for (const auto& group : answer.value("groups", Json::array())) rows.push_back({"group", what_is_left(group)});
  if (answer.contains("groups"))
    rows.push_back({"note", "this is no lockout: the unit's panel and its schedule can still start it"});
  if (answer.contains("warning")) rows.push_back({"warning", answer.value("warning", "")});
  fmt::print(response.status == 200 ? stdout : stderr, "{}", text_table(rows));
  return response.status == 200 ? 0 : 1;
}

}  // namespace

int run_maintenance(const SuppressOptions& options) { return suppress(options, "devices", "maintenance"); }
int run_shelve(const SuppressOptions& options) { return suppress(options, "findings", "shelf"); }

}  // namespace cooling::cli
