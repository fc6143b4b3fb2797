#include "exporter/memory/formats.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/memory/csv.hpp"

namespace cooling::memory {
namespace {

using Json = nlohmann::ordered_json;

std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json both(const map::Text& text) { return {{"en", text.en}, {"zh", text.zh}}; }
Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }
Json or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }
Json time_or_null(std::optional<std::time_t> time) { return time ? Json(text::time_text(*time)) : Json(); }
Json whole(std::optional<double> seconds) { return seconds ? Json(std::llround(*seconds)) : Json(); }

// One by one, so that a long list is never held twice.
template <class Items, class Make>
std::string list_of(const Items& items, Make make) {
  std::string text = "[";
  for (const auto& item : items) text += (text.size() > 1 ? "," : "") + dumped(make(item));
  return text + ']';
}

template <class Items, class Make>
Json array_of(const Items& items, Make make) {
  auto array = Json::array();
  for (const auto& item : items) array.push_back(make(item));
  return array;
}

Json event_json(const Event& event) {
  Json json{{"id", event.id},
            {"time", text::time_text(event.time)},
            {"type", name(event.type)},
            {"title", both(event.title)}};
  for (const auto& [field, member] : event_texts) json[field] = or_null(event.*member);
  json["from"] = or_null(event.from);
  json["to"] = or_null(event.to);
  json["since"] = time_or_null(event.since);
  return json;
}

Json setting_json(const SettingValue& setting) {
  return {{"point", setting.point},
          {"title", both(setting.title)},
          {"value", or_null(setting.value)},
          {"unit", or_null(setting.unit)},
          {"text", setting.value ? both(setting.text) : Json()},
          {"since", time_or_null(setting.since)}};
}

Json extremes_json(const std::optional<Extremes>& range) {
  if (!range) return {};
  return {{"minimum", range->minimum}, {"mean", range->mean}, {"maximum", range->maximum}, {"unit", range->unit}};
}

Json finding_total_json(const FindingTotal& total) {
  const auto& about = total.about;
  return {{"finding", about.finding},       {"severity", about.severity},        {"title", both(about.title)},
          {"point", or_null(about.point)},  {"subject", or_null(about.subject)}, {"count", total.count},
          {"seconds", whole(total.seconds)}};
}

Json unit_report_json(const UnitReport& unit) {
  const auto run_json = [](const RunTotal& run) -> Json {
    return {{"point", run.about.point},
            {"title", both(run.about.title)},
            {"is_compressor", run.about.kind != series_kind::running},
            {"seconds", whole(run.seconds)},
            {"starts", run.starts}};
  };
  return {{"device", unit.device},
          {"unwatched_seconds", whole(unit.unwatched)},
          {"runs", array_of(unit.runs, run_json)},
          {"energy_kwh", or_null(unit.kwh)},
          {"findings", array_of(unit.findings, finding_total_json)}};
}

Json room_report_json(const RoomReport& room) {
  return {{"room", or_null(room.room)},
          {"temperature", extremes_json(room.temperature)},
          {"humidity", extremes_json(room.humidity)},
          {"beyond_limits_seconds", whole(room.beyond_limits)},
          {"short_of_units_seconds", whole(room.short_of_units)},
          {"no_spare_seconds", whole(room.no_spare)},
          {"unwatched_seconds", whole(room.unwatched)},
          {"partly_watched_seconds", whole(room.partly_watched)},
          {"devices", array_of(room.units, unit_report_json)},
          {"findings", array_of(room.findings, finding_total_json)}};
}

// One figure a row, which a pivot table can arrange at will.
class ReportRows {
 public:
  ReportRows(Csv& csv, std::string_view month, std::string_view room, std::string_view subject)
      : csv_(csv), month_(month), room_(room), subject_(subject) {}

  void add(std::string_view figure, std::optional<double> value, std::string_view unit, const Series& about = {}) {
    if (!value) return;
    csv_.text(month_).text(room_).text(about.subject.empty() ? subject_ : about.subject).text(figure).number(value);
    csv_.row({unit, about.point, about.finding, about.severity, about.title.en, about.title.zh});
  }
  void add_hours(std::string_view figure, std::optional<double> seconds, const Series& about = {}) {
    if (seconds) add(figure, std::round(*seconds / 3.6) / 1000, "h", about);
  }
  void add(const std::string& figure, const std::optional<Extremes>& range) {
    if (!range) return;
    add(figure + "_minimum", range->minimum, range->unit);
    add(figure + "_mean", range->mean, range->unit);
    add(figure + "_maximum", range->maximum, range->unit);
  }
  void add(const std::vector<FindingTotal>& findings) {
    for (const auto& total : findings) {
      add("finding_count", static_cast<double>(total.count), "", total.about);
      add_hours("finding_time", total.seconds, total.about);
    }
  }

 private:
  Csv& csv_;
  std::string_view month_;
  std::string_view room_;
  std::string_view subject_;
};

}  // namespace

std::string events_json(const EventPage& page, const StoreStatus& storage) {
  const Json state{{"on_disk", storage.on_disk},
                   {"failure", or_null(storage.failure)},
                   {"waiting_events", storage.waiting_events},
                   {"lost_events", storage.lost_events}};
  return R"({"events":)" + list_of(page.events, event_json) + R"(,"next":)" +
         (page.next ? std::to_string(*page.next) : "null") + R"(,"storage":)" + dumped(state) + '}';
}

std::string events_csv(const EventPage& page) {
  Csv csv;
  csv.text("id").text("time").text("type").text("title_en").text("title_zh");
  for (const auto& text : event_texts) csv.text(text.name);
  csv.row({"from", "to", "since"});
  for (const auto& event : page.events) {
    csv.number(static_cast<double>(event.id)).text(local_text(event.time)).text(name(event.type));
    csv.text(event.title.en).text(event.title.zh);
    for (const auto& text : event_texts) csv.text(event.*text.member);
    csv.number(event.from).number(event.to).text(event.since ? local_text(*event.since) : "").end_row();
  }
  return std::move(csv).finish();
}

std::string settings_json(const SettingsSheet& sheet) {
  const auto unit_json = [](const UnitSettings& unit) -> Json {
    return {{"device", unit.device}, {"room", or_null(unit.room)}, {"settings", array_of(unit.settings, setting_json)}};
  };
  const auto difference_json = [](const Difference& difference) -> Json {
    const auto value_json = [](const auto& entry) -> Json {
      const auto& [device, setting] = entry;
      return {
          {"device", device}, {"value", *setting.value}, {"unit", or_null(setting.unit)}, {"text", both(setting.text)}};
    };
    return {{"group", difference.group},
            {"point", difference.point},
            {"title", both(difference.title)},
            {"values", array_of(difference.values, value_json)}};
  };
  return R"({"at":")" + text::time_text(sheet.at) + R"(","devices":)" + list_of(sheet.units, unit_json) +
         R"(,"differences":)" + list_of(sheet.differences, difference_json) + '}';
}

std::string settings_csv(const SettingsSheet& sheet) {
  Csv csv;
  csv.row({"device", "room", "point", "title_en", "title_zh", "value", "unit", "text_en", "text_zh", "since"});
  for (const auto& unit : sheet.units) {
    for (const auto& setting : unit.settings) {
      csv.text(unit.device).text(unit.room).text(setting.point).text(setting.title.en).text(setting.title.zh);
      csv.number(setting.value);
      csv.row({setting.unit, setting.text.en, setting.text.zh, setting.since ? local_text(*setting.since) : ""});
    }
  }
  return std::move(csv).finish();
}

std::string report_json(const Report& report) {
  return dumped({{"month", report.month.name},
                 {"from", text::time_text(report.month.from)},
                 {"to", text::time_text(report.until)},
                 {"made_up", report.is_made_up},
                 {"rooms", array_of(report.rooms, room_report_json)},
                 {"findings", array_of(report.findings, finding_total_json)}});
}

std::string report_csv(const Report& report) {
  Csv csv;
  csv.row(
      {"month", "room", "subject", "figure", "value", "unit", "point", "finding", "severity", "title_en", "title_zh"});
  const auto& month = report.month.name;
  for (const auto& room : report.rooms) {
    ReportRows rows(csv, month, room.room, "");
    rows.add("temperature", room.temperature);
    rows.add("humidity", room.humidity);
    rows.add_hours("beyond_limits", room.beyond_limits);
    rows.add_hours("short_of_units", room.short_of_units);
    rows.add_hours("no_spare", room.no_spare);
    rows.add_hours("unwatched", room.unwatched);
    rows.add_hours("partly_watched", room.partly_watched);
    rows.add(room.findings);
    for (const auto& unit : room.units) {
      ReportRows its_rows(csv, month, room.room, unit.device);
      its_rows.add_hours("unwatched", unit.unwatched);
      for (const auto& run : unit.runs) {
        its_rows.add_hours("running", run.seconds, run.about);
        its_rows.add("starts", static_cast<double>(run.starts), "", run.about);
      }
      its_rows.add("energy", unit.kwh, "kWh");
      its_rows.add(unit.findings);
    }
  }
  ReportRows(csv, month, "", "").add(report.findings);
  return std::move(csv).finish();
}

}  // namespace cooling::memory
