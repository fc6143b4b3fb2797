#include "exporter/cli/set.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "drivers/text/text_file.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/text_table.hpp"
#include "exporter/control/value_json.hpp"
#include "exporter/http/client.hpp"

namespace cooling::cli {
namespace {

using control::Json;

// How long to wait for the answer: more than twice the longest write deadline that a map may set, to allow for queues.
constexpr auto answer_timeout = std::chrono::minutes(15);

// Only picks the JSON type that the text looks like. The exporter checks the value.
Json typed(const std::string& word) {
  auto json = Json::parse(text::lower_case(word), nullptr, false);
  if (json.is_number() || json.is_boolean()) return json;
  return word.find(':') == std::string::npos ? text::lower_case(word) : word;
}

bool is_confirmed(const SetOptions& options) {
  fmt::print(stderr, "Switch off {} of {}? [y/N] ", options.point, options.device);
  std::string reply;
  std::getline(std::cin, reply);
  return text::lower_case(reply) == "y" || text::lower_case(reply) == "yes";
}

std::string shown(const Json& answer, const char* key) {
  const auto& value = answer.at(key);
  if (value.is_null()) return "unknown";
  if (value.is_boolean()) return value == true ? "on" : "off";
  if (value.is_string()) return value.get<std::string>();
  const auto unit = answer.value("unit", Json());
  return value.dump() + (unit.is_string() ? ' ' + unit.get<std::string>() : "");
}

Rows answer_rows(const Json& answer) {
  Rows rows{{answer.value("result", answer.value("error", "")) + ':', answer.value("message", "")}};
  if (answer.contains("requested")) {
    rows.push_back({"before", shown(answer, "before")});
    rows.push_back({"requested", shown(answer, "requested")});
    if (answer.value("sent", false)) rows.push_back({"after", shown(answer, "read_back")});
    for (const auto& frame : answer.at("frames")) rows.push_back({"frame", frame.get<std::string>()});
  }
  if (answer.contains("warning")) rows.push_back({"warning", answer.value("warning", "")});
  return rows;
}

http::ClientResponse send(const SetOptions& options, const std::string& token, const Json& value) {
  auto request = options.exporter.request(
      fmt::format("/api/v1/devices/{}/points/{}{}", http::percent_encode(options.device),
                  http::percent_encode(options.point), options.dry_run ? "?dry_run=true" : ""));
  request.method = "PUT";
  request.headers = {{"Authorization", "Bearer " + token}, {"Content-Type", "application/json"}};
  request.body = control::json_text({{"value", value}});
  request.timeout = answer_timeout;
  try {
    return http::fetch(request);
  } catch (const http::ClientError& error) {
    throw std::runtime_error(fmt::format("{}; {}", error.what(),
                                         error.may_have_been_sent
                                             ? "the write may have been sent, so look at the unit before trying again"
                                             : "nothing was sent"));
  }
}

}  // namespace

int run_set(const SetOptions& options) {
  const auto token = read_secret(options.token_file, "COOLING_EXPORTER_TOKEN", "token", "--token-file");
  const auto value = typed(options.value);
  const bool switches_off = value == false || value == "off";
  if (switches_off && !options.yes && !options.dry_run && isatty(STDIN_FILENO) != 0 && !is_confirmed(options)) {
    throw std::runtime_error("not confirmed; nothing was sent");
  }
  const auto response = send(options, token, value);
  const auto answer = Json::parse(response.body, nullptr, false);
  if (!answer.is_object() || !answer.contains(response.status == 200 ? "result" : "error")) {
    throw std::runtime_error(
        fmt::format("{} answered with status {}, and not as an exporter does", options.exporter.url, response.status));
  }
  auto rows = answer_rows(answer);
  if (response.headers.contains("retry-after")) rows.push_back({"retry in", response.headers.at("retry-after") + " s"});
  fmt::print(response.status == 200 ? stdout : stderr, "{}", text_table(rows));
  return response.status == 200 ? 0 : 1;
}

}  // namespace cooling::cli
