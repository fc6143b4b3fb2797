#include "exporter/cli/recall.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "drivers/map/codec.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/text_table.hpp"
#include "exporter/control/value_json.hpp"
#include "exporter/memory/calendar.hpp"

namespace cooling::cli {
namespace {

using control::Json;

// Turns an answer into text in one language.
class Teller {
 public:
  explicit Teller(std::string language) : language_(std::move(language)) {}

  // The oldest first, as in a log.
  std::string events(const Json& answer) const {
    Rows rows;
    for (const auto& event : answer.at("events")) {
      auto title = words(event.at("title"));
      // A write's title names its token already.
      const auto who = event.at("type") == "write" ? "" : plain(event.at("who")) + ": ";
      if (!event.at("reason").is_null() && !event.at("who").is_null())
        title += fmt::format(" ({}{})", who, plain(event.at("reason")));
      auto subject = plain(event.at("device"));
      if (subject.empty()) subject = plain(event.at(event.at("group").is_null() ? "bus" : "group"));
      rows.push_back({moment(event.at("time")), event.at("type"), plain(event.at("severity")), subject, title});
    }
    std::ranges::reverse(rows);
    const auto& storage = answer.at("storage");
    if (storage.at("on_disk") == false)
      print_error("the exporter has no --storage.path, and forgets events at a restart");
    if (!storage.at("failure").is_null()) {
      print_error(fmt::format("storage is failing, and {} events are not shown: {}",
                              storage.at("waiting_events").dump(), plain(storage.at("failure"))));
    }
    return rows.empty() ? say("No event is on record for this.\n", "没有符合条件的事件。\n") : text_table(rows);
  }

  std::string settings(const Json& answer) const {
    Rows rows;
    for (const auto& unit : answer.at("devices")) {
      for (const auto& setting : unit.at("settings")) {
        rows.push_back({unit.at("device"), setting.at("point"),
                        setting.at("text").is_null() ? say("not known", "未知") : words(setting.at("text")),
                        words(setting.at("title"))});
      }
    }
    if (rows.empty()) return say("No setting is on record for this.\n", "没有相关的设定值记录。\n");
    Rows differences;
    for (const auto& difference : answer.at("differences")) {
      auto& row = differences.emplace_back(Rows::value_type{difference.at("group"), difference.at("point")});
      for (const auto& value : difference.at("values"))
        row.push_back(plain(value.at("device")) + ": " + words(value.at("text")));
    }
    return text_table(rows) +
           (differences.empty() ? "" : say("\nWhere a group's units differ:\n", "\n机组群内不一致的设定：\n")) +
           text_table(differences);
  }

  std::string report(const Json& answer) const {
    auto text = fmt::format("{} {}: {} – {}\n", say("Cooling report", "制冷月报"), plain(answer.at("month")),
                            moment(answer.at("from")), moment(answer.at("to")));
    if (answer.at("made_up") == true)
      text += say("Part of this was made up for the demo.\n", "部分数据为演示用虚构数据。\n");
    if (answer.at("rooms").empty()) text += say("Nothing is on record for this month.\n", "该月没有记录。\n");
    for (const auto& room : answer.at("rooms")) {
      Rows findings;
      add_findings(findings, room.at("findings"), "");
      for (const auto& unit : room.at("devices")) add_findings(findings, unit.at("findings"), unit.at("device"));
      text += '\n' + room_table(room) + '\n' + run_table(room) + finding_table(findings);
    }
    Rows findings;
    add_findings(findings, answer.at("findings"), "");
    return text + finding_table(findings);
  }

 private:
  std::string say(const char* en, const char* zh) const { return language_ == "zh" ? zh : en; }
  std::string words(const Json& text) const { return text.at(language_); }
  static std::string plain(const Json& text) { return text.is_null() ? "" : text.get<std::string>(); }
  static std::string moment(const Json& time) { return plain(time).substr(0, 10) + ' ' + plain(time).substr(11, 8); }

  std::string length(const Json& seconds) const {
    if (seconds.is_null()) return "–";
    if (seconds == 0) return say("none", "无");
    const auto text = memory::length_text(seconds);
    return language_ == "zh" ? text.zh : text.en;
  }

  std::string range(const Json& extremes) const {
    if (extremes.is_null()) return "–";
    const auto number = [&](const char* key) { return map::number_text(extremes.at(key)); };
    return fmt::format("{} – {} {}, {} {}", number("minimum"), number("maximum"), plain(extremes.at("unit")),
                       say("mean", "平均"), number("mean"));
  }

  std::string room_table(const Json& room) const {
    return text_table(
        {{say("Room", "机房"), room.at("room").is_null() ? say("(none)", "（未指定）") : plain(room.at("room"))},
         {say("Room air", "机房温度"), range(room.at("temperature"))},
         {say("Humidity", "湿度"), range(room.at("humidity"))},
         {say("Beyond limits", "越限时长"), length(room.at("beyond_limits_seconds"))},
         {say("Short of units", "运行台数不足"), length(room.at("short_of_units_seconds"))},
         {say("Without a spare", "无备用机组"), length(room.at("no_spare_seconds"))},
         {say("Unwatched", "未监控"), length(room.at("unwatched_seconds"))},
         {say("Partly watched", "部分机组未监控"), length(room.at("partly_watched_seconds"))}});
  }

  std::string run_table(const Json& room) const {
    Rows rows{{say("Unit", "机组"), say("Run hours", "运行小时"), say("Starts", "启动次数"), "kWh",
               say("Unwatched", "未监控")}};
    for (const auto& unit : room.at("devices")) {
      const auto& energy = unit.at("energy_kwh");
      const auto own = rows.size();
      rows.push_back({unit.at("device"), "–", "–", energy.is_null() ? "–" : map::number_text(energy),
                      length(unit.at("unwatched_seconds"))});
      for (const auto& run : unit.at("runs")) {
        auto& row = run.at("point") == "running" ? rows[own] : rows.emplace_back(3, "  " + words(run.at("title")));
        row[1] = fmt::format("{:.1f}", run.at("seconds").get<double>() / 3600);
        row[2] = run.at("starts").dump();
      }
    }
    return text_table(rows);
  }

  void add_findings(Rows& rows, const Json& findings, const std::string& device) const {
    for (const auto& total : findings) {
      const auto subject = device + plain(total.at("subject"));
      rows.push_back({subject.empty() ? say("exporter", "采集器") : subject, total.at("severity"),
                      total.at("count").dump(), length(total.at("seconds")), words(total.at("title"))});
    }
  }

  std::string finding_table(Rows rows) const {
    if (rows.empty()) return {};
    rows.insert(rows.begin(), {say("About", "对象"), say("Severity", "级别"), say("Times", "次数"),
                               say("In all", "累计时长"), say("Finding", "问题")});
    return '\n' + text_table(rows);
  }

  std::string language_;
};

// A mistyped name has no events, which would look like a calm night.
void warn_of_unknown_unit(const RecallOptions& options) {
  for (const auto& [key, value] : options.query) {
    if (key != "device" || value.empty()) continue;
    if (options.exporter.get("/api/v1/devices/" + http::percent_encode(value)).status == 404)
      print_error(fmt::format(R"(the exporter has no unit named "{}" at present)", value));
  }
}

int recall(const RecallOptions& options, const char* route, std::string (Teller::*tell)(const Json&) const) {
  auto target = fmt::format("/api/v1/{}?format={}", route, options.csv ? "csv" : "json");
  for (const auto& [key, value] : options.query) {
    if (!value.empty()) target += fmt::format("&{}={}", key, http::percent_encode(value));
  }
  const auto response = options.exporter.get(target);
  const auto answer = options.csv && response.status == 200 ? Json() : Json::parse(response.body, nullptr, false);
  if (response.status == 400 && answer.contains("message")) throw UsageError("--" + answer.value("message", ""));
  if (response.status == 503 && answer.contains("message")) throw std::runtime_error(answer.value("message", ""));
  if (response.status != 200 || answer.is_discarded()) {
    throw std::runtime_error(fmt::format("{} answered with status {} and no {}; is it an exporter of 0.3 or later?",
                                         options.exporter.url, response.status, route));
  }
  print_output(options.csv || options.json ? response.body : (Teller(options.language).*tell)(answer));
  warn_of_unknown_unit(options);
  if (response.headers.contains("link")) print_error("there are older events; raise --limit, or give an earlier --to");
  return 0;
}

}  // namespace

int run_events(const RecallOptions& options) { return recall(options, "events", &Teller::events); }
int run_settings(const RecallOptions& options) { return recall(options, "settings", &Teller::settings); }
int run_report(const RecallOptions& options) { return recall(options, "report", &Teller::report); }

}  // namespace cooling::cli
