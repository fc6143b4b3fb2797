#include "drivers/map/codec.hpp"
#include "exporter/memory/report.hpp"
#include "exporter/web/memory/pages.hpp"

namespace cooling::web::history {
namespace {

std::string time_words(const View& view, std::optional<double> seconds) {
  if (!seconds) return "–";
  return std::string(*seconds < 0.5 ? view.say("none", "无") : view.say(memory::length_text(*seconds)));
}

Html figure(std::string_view label, const Html& value) {
  return html("<div><dt>{}</dt><dd>{}</dd></div>", label, value);
}

Html extremes_figure(const View& view, std::string_view label, const std::optional<memory::Extremes>& range) {
  if (!range) return figure(label, html("–"));
  return figure(
      label, html("{} – {} {}<small>{} {}</small>", map::number_text(range->minimum), map::number_text(range->maximum),
                  range->unit, view.say("mean", "平均"), map::number_text(range->mean)));
}

Html room_figures(const View& view, const memory::RoomReport& room, double seconds) {
  const auto time = [&](std::string_view en, std::string_view zh, std::optional<double> part) {
    const auto share = part >= 0.5 && seconds > 0 ? 100 * *part / seconds : 0;
    const auto words = share < 0.1 ? "< 0.1" : fmt::format("{:.1f}", share);
    return figure(view.say(en, zh),
                  html("{}{}", time_words(view, part), share > 0 ? html("<small>{} %</small>", words) : Html{}));
  };
  return html(R"(<dl class="figures">{}{}{}{}{}{}{}</dl>)",
              extremes_figure(view, view.say("Room air", "机房温度"), room.temperature),
              extremes_figure(view, view.say("Humidity", "湿度"), room.humidity),
              time("Beyond limits", "越限时长", room.beyond_limits),
              time("Short of units", "运行台数不足", room.short_of_units),
              time("Without a spare", "无备用机组", room.no_spare), time("Unwatched", "未监控", room.unwatched),
              time("Partly watched", "部分机组未监控", room.partly_watched));
}

Html run_rows(const View& view, const memory::UnitReport& unit, bool with_energy) {
  const auto cells = [&](const memory::RunTotal* run) {
    if (run == nullptr) return html("<td>–</td><td>–</td>");
    return html("<td>{}</td><td>{}</td>", fmt::format("{:.1f}", run->seconds / 3600), run->starts);
  };
  const auto whole = std::ranges::find_if(unit.runs, [](const auto& run) { return run.about.point == "running"; });
  const auto energy = html("<td>{}</td>", unit.kwh ? fmt::format("{:.1f}", *unit.kwh) : "–");
  auto rows = html(R"(<tr><th scope="row"><b>{}</b></th>{}{}<td>{}</td></tr>)", unit.device,
                   cells(whole == unit.runs.end() ? nullptr : &*whole), with_energy ? energy : Html{},
                   time_words(view, unit.unwatched));
  for (const auto& run : unit.runs) {
    if (run.about.point == "running") continue;
    rows += html(R"(<tr class="part"><th scope="row">{}</th>{}<td colspan="{}"></td></tr>)", view.say(run.about.title),
                 cells(&run), with_energy ? 2 : 1);
  }
  return html("<tbody>{}</tbody>\n", rows);
}

Html unit_table(const View& view, const memory::RoomReport& room) {
  const bool with_energy = std::ranges::any_of(room.units, [](const auto& unit) { return unit.kwh.has_value(); });
  Html rows;
  for (const auto& unit : room.units) rows += run_rows(view, unit, with_energy);
  return html("<table><thead><tr><th>{}</th><th>{}</th><th>{}</th>{}<th>{}</th></tr></thead>{}</table>",
              view.say("Unit", "机组"), view.say("Run hours", "运行小时"), view.say("Starts", "启动次数"),
              with_energy ? html("<th>{}</th>", view.say("Energy, kWh", "电量 kWh")) : Html{},
              view.say("Unwatched", "未监控"), rows);
}

Html finding_rows(const View& view, std::string_view device, const std::vector<memory::FindingTotal>& findings) {
  Html rows;
  for (const auto& total : findings) {
    const auto& about = total.about;
    const auto subject = !device.empty()         ? device
                         : about.subject.empty() ? view.say("Exporter", "采集器")
                                                 : about.subject;
    rows += html(R"(<tr><th scope="row"><b>{}</b> {}{}</th><td>{}</td><td>{}</td></tr>)"
                 "\n",
                 subject, severity_mark(view, about.severity), view.say(about.title), total.count,
                 view.say(memory::length_text(total.seconds)));
  }
  return rows;
}

Html finding_table(const View& view, const Html& rows) {
  if (rows.empty())
    return html(R"(<p class="calm">{}</p>)",
                view.say("No finding fired while it was watched.", "监控期间未出现问题。"));
  return html("<table><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead><tbody>{}</tbody></table>",
              view.say("Finding", "问题"), view.say("Times", "次数"), view.say("In all", "累计时长"), rows);
}

Html room_section(const View& view, const memory::RoomReport& room, double seconds) {
  auto findings = finding_rows(view, "", room.findings);
  for (const auto& unit : room.units) findings += finding_rows(view, unit.device, unit.findings);
  return html("<section><h2>{}</h2>{}{}{}</section>",
              room.room.empty() ? html("{}", view.say("Units without a room", "未指定机房的机组"))
                                : html("{} {}", view.say("Room", "机房"), room.room),
              room_figures(view, room, seconds), unit_table(view, room), finding_table(view, findings));
}

Html report_body(const View& view, const memory::Report& report) {
  if (report.rooms.empty())
    return html(R"(<p class="nothing">{}</p>)", view.say("Nothing is on record for this month.", "该月没有记录。"));
  Html sections;
  for (const auto& room : report.rooms) sections += room_section(view, room, report.seconds());
  if (!report.findings.empty()) {
    sections += html("<section><h2>{}</h2>{}</section>", view.say("The whole site", "全站"),
                     finding_table(view, finding_rows(view, "", report.findings)));
  }
  return html(R"(<div class="report">{}</div><p class="method">{}</p>)", sections,
              view.say("Room air is the units’ return air and the room’s sensors. Beyond limits: any temperature or "
                       "humidity of the room was past a threshold. Unwatched: no unit of the room answered, or nothing "
                       "is on record. All other figures count only the time that was watched.",
                       "机房温度取各机组的回风温度及机房传感器读数。越限：机房内任一温度或湿度超出限值。"
                       "未监控：机房内没有机组应答，或没有记录。其余各项仅统计监控期间。"));
}

}  // namespace

Question report_page(site::Exporter& /*exporter*/, const Frame& frame) {
  return {[frame, month = frame.parameters.month(), room = frame.parameters.text("room")](memory::Connection& db) {
            const auto& view = frame.view;
            const auto report = memory::make_report(db, month, room, std::time(nullptr));
            const auto title = fmt::format("{} {}", view.say("Cooling report", "制冷月报"), month.name);
            const auto form =
                frame.form(html("{}{}", Frame::input("month", view.say("Month", "月份"), "month", month.name),
                                frame.select("room", view.say("Room", "机房"), memory::known_names(db).rooms)));
            const auto minute = [](std::time_t time) { return memory::local_text(time, "%Y-%m-%d %H:%M"); };
            return frame.page(&db, title,
                              html(R"(<h1>{}</h1><p class="period">{} – {}</p>{}{}{})", title, minute(month.from),
                                   minute(report.until), form, report_body(view, report),
                                   frame.downloads("report", {"month", "room"})));
          },
          true};
}

}  // namespace cooling::web::history
