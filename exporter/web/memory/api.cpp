#include <fmt/format.h>

#include "exporter/memory/formats.hpp"
#include "exporter/memory/history_csv.hpp"
#include "exporter/web/memory/question.hpp"

namespace cooling::web::history {
namespace {

http::Response as_json(std::string body) {
  return {200, "application/json", std::move(body) + '\n', {{"Cache-Control", "no-store"}}};
}

http::Response as_csv(std::string body, std::string_view file) {
  return {
      200,
      "text/csv; charset=utf-8",
      std::move(body),
      {{"Cache-Control", "no-store"}, {"Content-Disposition", fmt::format(R"(attachment; filename="{}.csv")", file)}}};
}

bool wants_csv(const Parameters& parameters) { return parameters.choice("format", {"json", "csv"}) == "csv"; }

std::vector<memory::Setting> settings_as_read(const site::State& state) {
  std::vector<memory::Setting> rows;
  for (const auto& device : state.config().devices) {
    const auto& values = state.snapshot(device).values;
    for (std::size_t i = 0; i < values.size() && !state.stalled[device.bus]; ++i) {
      const auto& point = device.map->points[i];
      if (values[i] && memory::is_setting(point))
        rows.push_back({0, device.name, point.name, device.map->name, point.unit.symbol, values[i]->value});
    }
  }
  return rows;
}

// Gives each value the time since which it is on record.
void date_settings(std::vector<memory::Setting>& read, const std::vector<memory::Setting>& stored) {
  std::map<std::pair<std::string_view, std::string_view>, const memory::Setting*> by_name;
  for (const auto& row : stored) by_name[{row.device, row.point}] = &row;
  for (auto& row : read) {
    const auto found = by_name.find({row.device, row.point});
    if (found != by_name.end() && found->second->value == row.value) row.time = found->second->time;
  }
}

}  // namespace

Question settings_question(site::Exporter& exporter, const Parameters& parameters, SettingsAnswer answer) {
  const auto at = parameters.time("at", true);
  const auto ask = [at, answer = std::move(answer), state = std::make_shared<const site::State>(exporter.state()),
                    device = parameters.text("device"), room = parameters.text("room")](memory::Connection* db) {
    const auto time = at.value_or(std::time(nullptr));
    const auto stored = db != nullptr ? memory::stored_settings(*db, time) : std::vector<memory::Setting>{};
    if (at) return answer(memory::settings_sheet(state->config(), stored, time, device, room), db);
    auto read = settings_as_read(*state);
    date_settings(read, stored);
    return answer(memory::settings_sheet(state->config(), read, time, device, room), db);
  };
  Question question{[ask](memory::Connection& db) { return ask(&db); }};
  if (!at) question.answer_without_disk = [ask] { return ask(nullptr); };
  return question;
}

Question events_api(site::Exporter& exporter, const Parameters& parameters) {
  parameters.allow_only({"from", "to", "device", "room", "type", "limit", "before", "format"});
  const bool csv = wants_csv(parameters);
  return {[csv, parameters, query = parameters.events(csv ? Parameters::most_events : 100),
           storage = exporter.memory().store().status()](memory::Connection& db) {
    const auto page = memory::find_events(db, query);
    auto response = csv ? as_csv(memory::events_csv(page), "events") : as_json(memory::events_json(page, storage));
    if (page.next) {
      response.headers.emplace_back(
          "Link", fmt::format(R"(<{}>; rel="next")", parameters.link({{"before", std::to_string(*page.next)}})));
    }
    return response;
  }};
}

Question history_api(site::Exporter& /*exporter*/, const Parameters& parameters) {
  parameters.allow_only({"from", "to", "device", "room", "format"});
  parameters.choice("format", {"csv"});
  constexpr std::time_t week = memory::hour_period * 24 * 7;
  const auto to = parameters.time("to", true).value_or(std::time(nullptr));
  const memory::HistoryQuery query{parameters.time("from", false).value_or(to - week), to, parameters.text("device"),
                                   parameters.text("room")};
  if (query.from > query.to) throw BadQuery("from is after to");
  return {[query](memory::Connection& db) {
            if (auto csv = memory::history_csv(db, query)) return as_csv(std::move(*csv), "history");
            return http::error_response(
                400, "too_large",
                fmt::format("that is more than the limit of {} cells; ask for less time, or for one room or device",
                            memory::most_history_cells));
          },
          true};
}

Question settings_api(site::Exporter& exporter, const Parameters& parameters) {
  parameters.allow_only({"at", "device", "room", "format"});
  const auto answer = [csv = wants_csv(parameters)](const memory::SettingsSheet& sheet, memory::Connection* /*db*/) {
    return csv ? as_csv(memory::settings_csv(sheet), "settings") : as_json(memory::settings_json(sheet));
  };
  return settings_question(exporter, parameters, answer);
}

Question report_api(site::Exporter& /*exporter*/, const Parameters& parameters) {
  parameters.allow_only({"month", "room", "format"});
  return {[csv = wants_csv(parameters), month = parameters.month(),
           room = parameters.text("room")](memory::Connection& db) {
            const auto report = memory::make_report(db, month, room, std::time(nullptr));
            return csv ? as_csv(memory::report_csv(report), "report-" + month.name)
                       : as_json(memory::report_json(report));
          },
          true};
}

}  // namespace cooling::web::history
