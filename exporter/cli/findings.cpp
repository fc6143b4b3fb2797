#include "exporter/cli/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <set>

#include "exporter/cli/report.hpp"
#include "exporter/cli/text_table.hpp"
#include "exporter/control/value_json.hpp"

namespace cooling::cli {
namespace {

using control::Json;

constexpr std::array nagios_words{"OK", "WARNING", "CRITICAL", "UNKNOWN"};

int status_of(const Json& finding) {
  if (finding.at("state") != "firing") return 0;
  return finding.at("severity") == "critical" ? 2 : finding.at("severity") == "warning" ? 1 : 0;
}

std::string subject_of(const Json& finding) {
  if (finding.at("device").is_string()) return finding.at("device");
  for (const std::string key : {"group", "bus"}) {
    if (finding.at(key).is_string()) return key + ' ' + finding.at(key).get<std::string>();
  }
  return "exporter";
}

// Nagios shows the first line alone, so it names the first of the gravest findings.
std::string headline_of(const Json& findings, int status, const std::string& language) {
  const auto is_grave = [](const Json& finding) { return status_of(finding) > 0; };
  const auto grave = std::ranges::count_if(findings, is_grave);
  if (grave == 0) {
    if (status == nagios_unknown) return "some units have not been polled yet";
    const auto pending = std::ranges::count_if(findings, [](const Json& one) { return one.at("state") == "pending"; });
    return pending > 0 ? fmt::format("nothing fires yet; {} pending", pending) : "nothing needs a person";
  }
  const auto& first = *std::ranges::find(findings, status, status_of);
  return fmt::format("{}: {}{}", subject_of(first), first.at("title").at(language).get<std::string>(),
                     grave > 1 ? fmt::format(", and {} more", grave - 1) : "");
}

std::string report_of(const Json& findings, int status, const std::string& language) {
  Rows rows;
  std::set<std::string> spares;
  for (const auto& finding : findings) {
    if (finding.at("severity") == "critical") spares.merge(finding.at("spares").get<std::set<std::string>>());
    const auto since = finding.at("since").get<std::string>();
    rows.push_back({finding.at("severity"), finding.at("state"), since.substr(0, 10) + ' ' + since.substr(11, 8),
                    subject_of(finding), finding.at("title").at(language), finding.at("id")});
  }
  auto report =
      text_table({{fmt::format("{}: {}", nagios_words.at(status), headline_of(findings, status, language))}}) +
      text_table(rows);
  if (!spares.empty())
    report +=
        text_table({{fmt::format("{}{}", language == "zh" ? "可启动：" : "Can start: ", fmt::join(spares, ", "))}});
  // To Nagios, whatever follows a bar is performance data.
  std::ranges::replace(report, '|', '/');
  return report;
}

}  // namespace

int run_findings(const FindingsOptions& options) {
  try {
    const bool ready = options.exporter.get("/-/ready").status == 200;
    const auto response = options.exporter.get("/api/v1/findings");
    const auto answer = Json::parse(response.body, nullptr, false);
    if (response.status != 200 || !answer.contains("findings")) {
      throw std::runtime_error(
          fmt::format("{} answered with status {} and no findings; is it an exporter of 0.3 or later?",
                      options.exporter.url, response.status));
    }
    int status = 0;
    for (const auto& finding : answer.at("findings")) status = std::max(status, status_of(finding));
    if (status == 0 && !ready) status = nagios_unknown;
    print_output(options.json ? response.body : report_of(answer.at("findings"), status, options.language));
    return status;
  } catch (const std::exception& error) {
    fmt::print("UNKNOWN: {}\n", error.what());
    return nagios_unknown;
  }
}

}  // namespace cooling::cli
