#include "exporter/web/status/controls.hpp"

#include <fmt/ranges.h>

#include "exporter/http/url.hpp"
#include "exporter/web/status/finding_list.hpp"

namespace cooling::web::status {
namespace {

struct Button {
  std::string_view label;
  std::string_view form;  // what the dialog asks for: "start", "stop", "number", "suppress" or "end"
  std::string device;     // that the token must cover; empty for all
  std::string path;
  std::string title;
  std::string consequence;
  Html more;
};

Html markup(const Model& model, const Button& button) {
  if (!model.state.config().writes) return {};
  const bool suppresses = button.form == "suppress" || button.form == "end";
  return html(R"(<button class="control" data-may="{}" data-form="{}" data-device="{}" data-path="{}" data-title="{}")"
              R"( data-consequence="{}"{}>{}</button>)",
              suppresses ? "suppress" : "write", button.form, button.device, button.path, button.title,
              button.consequence, button.more, button.label);
}

std::string path_of(const Unit& unit) { return "api/v1/devices/" + http::percent_encode(unit.device->name); }

// The members that would cool with this channel switched so, a line for each of the unit's groups.
std::string left_running(const View& view, const Model& model, const Unit& unit, const map::Channel* channel, bool on) {
  std::string lines;
  for (const auto index : unit.device->groups) {
    const auto& group = model.groups[index];
    std::vector<std::string> running;
    for (std::size_t i = 0; i < group.units.size(); ++i) {
      const auto& member = group.settings->members[i];
      const auto& verdict = *group.units[i]->verdict;
      const auto cools_then = [&](const health::ChannelVerdict& one) {
        const bool is_switched = group.units[i] == &unit && channel != nullptr && one.point == channel->running;
        return member.running.value_or(one.point) == one.point &&
               (is_switched ? on && one.duty.available : one.duty.cools);
      };
      if (std::ranges::none_of(verdict.channels, cools_then)) continue;
      // Whoever works on it may stop it at any moment.
      const auto doubt = group.units[i]->maintenance != nullptr ? view.say(" in maintenance", " 维护中") : "";
      running.push_back(member.name + std::string(doubt));
    }
    const auto needed = group.settings->min_running;
    const auto names = running.empty() ? "" : fmt::format(" ({})", fmt::join(running, ", "));
    lines += view.chinese
                 ? fmt::format("{} 将有 {} 台运行{}，需要 {} 台。", group.settings->name, running.size(), names, needed)
                 : fmt::format("{} will have {} running{}, and needs {}.", group.settings->name, running.size(), names,
                               needed);
    lines += running.size() < needed ? view.say(" That is too few.\n", "运行台数不足。\n") : "\n";
  }
  if (!lines.empty()) return lines;
  return std::string(
      view.say("It is in no group, so nothing is known to back it up.", "本机不属于任何机组群，没有已知的备用机组。"));
}

std::string left_without(const View& view, const Model& model, const Unit& unit) {
  std::string lines(
      view.say("Its findings go quiet, but for smoke, fire, water and critical return air. It takes no writes. "
               "This is no lockout: its panel and its schedule can still start it.\n",
               "除烟感、火警、漏水和回风严重超温外，本机的告警将静默，且不再接受写入。"
               "这不是断电挂牌：面板和定时程序仍可启动机组。\n"));
  for (const auto index : unit.device->groups) {
    const auto& group = model.groups[index];
    std::size_t others = 0;
    for (std::size_t i = 0; i < group.units.size(); ++i) {
      const auto* other = group.units[i];
      if (other != &unit && other->maintenance == nullptr &&
          other->verdict->duty(group.settings->members[i].running).available)
        ++others;
    }
    const auto& [title, needed] = std::tie(group.settings->name, group.settings->min_running);
    lines += view.chinese ? fmt::format("不计本机，{} 有 {} 台可用，需要 {} 台。", title, others, needed)
                          : fmt::format("Without it, {} has {} available, and needs {}.", title, others, needed);
    lines += others < needed    ? view.say(" That is too few.\n", "可用台数不足。\n")
             : others == needed ? view.say(" None is spare.\n", "没有备用。\n")
                                : "\n";
  }
  return lines;
}

Html power_button(const View& view, const Model& model, const Unit& unit, const map::Point& power, bool on) {
  const auto channel = power.channel.empty() ? "" : fmt::format("{}{}", view.say(" channel ", "通道 "), power.channel);
  const auto verb = on ? view.say("Start", "启动") : view.say("Stop", "停止");
  const auto label = std::string(verb) + channel;
  return markup(model, {label, on ? "start" : "stop", unit.device->name, path_of(unit) + "/points/" + power.name,
                        fmt::format("{} {}{}", verb, unit.device->name,
                                    view.chinese && !channel.empty() ? ' ' + channel : channel),
                        left_running(view, model, unit, unit.device->map->channel_of(power), on)});
}

Html setting_button(const View& view, const Model& model, const Unit& unit, std::size_t index,
                    const map::Range& range) {
  const auto& point = unit.device->map->points[index];
  const auto now = unit.value(index) ? panel_number(point, *unit.value(index)) : "";
  const auto [least, most] = std::pair(map::number_text(range.min), map::number_text(range.max));
  return markup(model, {view.say(point.title), "number", unit.device->name, path_of(unit) + "/points/" + point.name,
                        fmt::format("{} · {}", unit.device->name, view.say(point.title)),
                        fmt::format("{} {} {}{}{} – {} {}", view.say("Now", "当前"),
                                    now.empty() ? view.say("unknown", "未知") : now, point.unit.symbol,
                                    view.say(". Allowed: ", "。允许范围："), least, most, point.unit.symbol),
                        html(R"( data-value="{}" data-min="{}" data-max="{}")", now, least, most)});
}

Html maintenance_button(const View& view, const Model& model, const Unit& unit) {
  const auto label =
      unit.maintenance != nullptr ? view.say("Change its end", "修改期限") : view.say("Maintenance", "维护");
  return markup(model, {label, "suppress", unit.device->name, path_of(unit) + "/maintenance",
                        fmt::format("{} · {}", unit.device->name, view.say("Maintenance", "维护")),
                        left_without(view, model, unit),
                        html(R"( data-hours="{}" data-reason="{}")", 366 * 24,
                             unit.maintenance != nullptr ? unit.maintenance->reason : "")});
}

struct ResultWords {
  std::string_view code;
  health::Words words;
};

// By the API's `result` or `error`. The exporter's own message follows each.
constexpr std::array<ResultWords, 23> result_words{{
    {"verified", {"Done. The unit confirms it.", "已完成，机组已确认。"}},
    {"unchanged", {"It was so already. Nothing was sent.", "已是该状态，未发送指令。"}},
    {"acknowledged",
     {"The unit took the command, but cannot confirm it. Look at the unit.",
      "机组已接收指令，但无法确认结果。请查看机组。"}},
    {"unknown",
     {"Not known: it may or may not have happened. Look at the unit before you try again.",
      "结果未知：可能已执行，也可能未执行。重试前请先查看机组。"}},
    {"mismatch",
     {"It was sent, but the unit has not done it. Look at the unit.", "指令已发送，但机组未执行。请查看机组。"}},
    {"refused", {"The unit refused it.", "机组拒绝了该指令。"}},
    {"unavailable", {"Not done. Nothing was sent, so it is safe to try again.", "未执行。未发送任何指令，可以重试。"}},
    {"interlock", {"Refused: too few units would be left running.", "已拒绝：剩余运行机组不足。"}},
    {"maintenance", {"Refused: the unit is in maintenance.", "已拒绝：机组正在维护。"}},
    {"rate_limited", {"Refused: it has been written too often in the last hour.", "已拒绝：一小时内写入次数过多。"}},
    {"out_of_range", {"Refused: the value is out of range.", "已拒绝：数值超出范围。"}},
    {"not_representable", {"Refused: the unit cannot hold this value exactly.", "已拒绝：机组不支持该精度的数值。"}},
    {"unauthorized", {"The exporter does not know this token.", "令牌无效。"}},
    {"forbidden", {"This token may not do that.", "该令牌无权执行此操作。"}},
    {"plaintext",
     {"Signing in needs HTTPS, or a browser on the exporter's own host.",
      "登录需要 HTTPS，或使用采集器本机的浏览器。"}},
    {"implausible",
     {"Refused: the unit holds an impossible value there, so its map may be wrong.",
      "已拒绝：机组中的当前值不合理，点表可能有误。"}},
    {"no_storage", {"Not done: the exporter cannot store it.", "未执行：采集器无法保存该操作。"}},
    {"not_found", {"Not done: it is no longer there.", "未执行：对象已不存在。"}},
    {"done", {"Done.", "已完成。"}},
    {"failed", {"Not done.", "未执行。"}},
    {"waiting", {"Waiting for the answer…", "正在等待结果…"}},
    {"no_answer",
     {"The exporter did not answer. See on the page whether it was done.", "采集器无应答。请在页面上确认是否已生效。"}},
    {"sign_in", {"Sign in", "登录"}},
}};

}  // namespace

Html start_button(const View& view, const Model& model, const Unit& unit, std::optional<std::size_t> running) {
  const auto& map = *unit.device->map;
  if (!running && map.channels.size() == 1) running = map.channels.front().running;
  for (const auto& entry : unit.device->writable) {
    const auto& point = map.points[entry.first];
    if (point.is_power() && running && map.running_point(point) == running)
      return power_button(view, model, unit, point, true);
  }
  return {};
}

Html unit_buttons(const View& view, const Model& model, const Unit& unit) {
  if (unit.maintenance != nullptr) {
    return html(R"(<p class="controls">{}{}</p>)", end_button(view, model, *unit.maintenance),
                maintenance_button(view, model, unit));
  }
  const auto& map = *unit.device->map;
  Html buttons;
  for (const auto& [index, range] : unit.device->writable) {
    const auto& point = map.points[index];
    if (point.is_number() && range) buttons += setting_button(view, model, unit, index, *range);
    if (!point.is_power()) continue;
    // A unit that may be in either state gets both, and so does one whose fault hides that it is switched on.
    const auto running = map.running_point(point);
    const auto* duty = running && unit.value(*running) ? &unit.verdict->duty(running) : nullptr;
    if (duty == nullptr || !duty->cools) buttons += power_button(view, model, unit, point, true);
    if (duty == nullptr || duty->cools || !duty->available) buttons += power_button(view, model, unit, point, false);
  }
  buttons += maintenance_button(view, model, unit);
  return html(R"(<p class="controls">{}</p>)", buttons);
}

Html shelve_button(const View& view, const Model& model, const Finding& finding) {
  if (place_of(finding) == Place::quieted) return {};
  return markup(
      model,
      {view.say("Shelve", "搁置"), "suppress", finding.about.device, "api/v1/findings/" + finding.id + "/shelf",
       fmt::format("{} · {}", subject_of(view, finding.about), view.say(finding.title)),
       std::string(view.say("Nobody is told of it meanwhile, even if it ends and starts again, unless it gets graver.",
                            "搁置期间不再通知，即使恢复后再次出现；问题变得更严重时除外。")),
       html(R"( data-hours="{}")", finding.is_hazard ? 24 : 30 * 24)});
}

Html end_button(const View& view, const Model& model, const health::Suppression& suppression) {
  const bool is_shelf = suppression.type == health::Suppression::Type::shelf;
  const auto target = http::percent_encode(suppression.target);
  const auto label = is_shelf ? view.say("Unshelve", "取消搁置") : view.say("End maintenance", "结束维护");
  return markup(model,
                {label, "end", is_shelf ? suppression.about.device : suppression.target,
                 is_shelf ? "api/v1/findings/" + target + "/shelf" : "api/v1/devices/" + target + "/maintenance",
                 fmt::format("{} · {}", is_shelf ? subject_of(view, suppression.about) : suppression.target, label),
                 std::string(view.say("Whatever is still wrong will alert.", "仍存在的问题将重新告警。"))});
}

Html sign_in_buttons(const View& view) {
  return html(R"(<button id="sign-in">{}</button><button id="sign-out">{}</button>)", view.say("Sign in", "登录"),
              view.say("Sign out", "退出"));
}

// No field has a name, so that no form can put the token into a URL. A reason may have 500 bytes, which is 166 Chinese
// characters.
Html control_dialog(const View& view) {
  Html results;
  for (const auto& [code, words] : result_words)
    results += html(R"(<li data-code="{}">{}</li>)", code, view.say(words.en, words.zh));
  Html durations;
  for (const int hours : {1, 4, 8, 24, 3 * 24, 7 * 24, 30 * 24, 90 * 24, 180 * 24}) {
    durations += html(R"(<option value="{}"{}>{}</option>)", hours, hours == 4 ? html(" selected") : Html{},
                      hours <= 24 ? fmt::format("{} {}", hours, view.say("h", "小时"))
                                  : fmt::format("{} {}", hours / 24, view.say("days", "天")));
  }
  constexpr std::array admissions{"", "refused", "secure", "plain"};
  return html(
      R"(<dialog data-keep data-tokens="{}"><form method="dialog"><h2></h2><p class="consequence"></p>)"
      R"(<fieldset data-form="token"><label>{}<input id="token" type="password" autocomplete="current-password" required></label>)"
      R"(<label><input id="stay" type="checkbox"> {}</label></fieldset>)"
      R"(<fieldset data-form="number"><label>{}<input id="number" type="number" step="any" required></label></fieldset>)"
      R"(<fieldset data-form="suppress"><label>{}<input id="reason" maxlength="160" required></label>)"
      R"(<label>{}<select id="hours">{}</select></label></fieldset>)"
      R"(<p role="status"><strong></strong><small lang="en"></small></p>)"
      R"(<menu><button id="close" type="button">{}</button><button id="confirm">{}</button></menu></form>)"
      R"(<ul hidden>{}</ul></dialog>)",
      admissions.at(static_cast<std::size_t>(view.tokens)), view.say("Token", "令牌"),
      view.say("Stay signed in on this device", "在本设备上保持登录"), view.say("New value", "新数值"),
      view.say("Why", "原因"), view.say("For", "时长"), durations, view.say("Close", "关闭"),
      view.say("Confirm", "确认"), results);
}

}  // namespace cooling::web::status
