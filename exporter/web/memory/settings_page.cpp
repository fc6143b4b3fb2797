#include "exporter/web/memory/pages.hpp"

namespace cooling::web::history {
namespace {

Html difference_tables(const View& view, const std::vector<memory::Difference>& differences) {
  Html tables;
  for (auto difference = differences.begin(); difference != differences.end();) {
    const auto group = difference->group;
    Html rows;
    for (; difference != differences.end() && difference->group == group; ++difference) {
      // Units that agree are listed together, so that the odd one stands out.
      std::map<std::string_view, std::string> units;
      for (const auto& [device, setting] : difference->values) {
        auto& names = units[view.say(setting.text)];
        names += (names.empty() ? "" : ", ") + device;
      }
      Html values;
      for (const auto& [value, names] : units) values += html("<li><b>{}</b> {}</li>", value, names);
      rows += html(R"(<tr><th scope="row">{}</th><td><ul>{}</ul></td></tr>)", view.say(difference->title), values);
    }
    tables += html(R"(<h2>{} {}</h2><table class="differences"><tbody>{}</tbody></table>)",
                   view.say("Where units differ in", "设定不一致的机组群："), group, rows);
  }
  return tables;
}

Html settings_table(const Frame& frame, const memory::UnitSettings& unit) {
  const auto& view = frame.view;
  Html rows;
  for (const auto& setting : unit.settings) {
    rows += html(R"(<tr><th scope="row">{}</th><td class="value">{}</td><td class="register">{}</td></tr>)"
                 "\n",
                 view.say(setting.title),
                 setting.value ? html("{}", view.say(setting.text))
                               : html(R"(<span class="absent">{}</span>)", view.say("not known", "未知")),
                 setting.since ? memory::local_text(*setting.since, "%Y-%m-%d %H:%M") : "");
  }
  return html("<h2>{}</h2><table><thead><tr><th>{}</th><th>{}</th><th>{}</th></tr></thead><tbody>{}</tbody></table>",
              unit.device, view.say("Setting", "设定项"), view.say("Value", "数值"), view.say("Since", "记录始于"),
              rows);
}

// A site's thousands of settings would be of no use on one page.
Html unit_settings(const Frame& frame, const std::vector<memory::UnitSettings>& units) {
  if (units.empty())
    return html(R"(<p class="nothing">{}</p>)",
                frame.view.say("No setting is on record for this.", "没有相关的设定值记录。"));
  if (units.size() == 1) return settings_table(frame, units.front());
  Html links;
  for (const auto& unit : units)
    links += html(R"(<li><a href="{}">{}</a></li>)", frame.parameters.link({{"device", unit.device}}), unit.device);
  return html(R"(<h2>{}</h2><ul class="choices">{}</ul>)",
              frame.view.say("All settings of a unit", "查看单台机组的全部设定值"), links);
}

}  // namespace

Question settings_page(site::Exporter& exporter, const Frame& frame) {
  const auto at = frame.parameters.time("at", true);
  const auto answer = [frame, at](const memory::SettingsSheet& sheet, memory::Connection* db) {
    const auto& view = frame.view;
    const auto names = db != nullptr ? memory::known_names(*db) : memory::Names{};
    const auto title = at ? fmt::format("{} {}", view.say("Settings as of", "历史设定值"), memory::local_text(*at))
                          : std::string(view.say("Settings now", "当前设定值"));
    const auto form = frame.form(html("{}{}{}", frame.select("room", view.say("Room", "机房"), names.rooms),
                                      frame.select("device", view.say("Unit", "机组"), names.devices),
                                      Frame::input("at", view.say("As of", "时间"), "datetime-local",
                                                   at ? memory::local_text(*at, "%Y-%m-%dT%H:%M") : "")));
    return frame.page(db, title,
                      html("<h1>{}</h1>{}{}{}{}", title, form, difference_tables(view, sheet.differences),
                           unit_settings(frame, sheet.units), frame.downloads("settings", {"at", "device", "room"})));
  };
  return settings_question(exporter, frame.parameters, answer);
}

}  // namespace cooling::web::history
