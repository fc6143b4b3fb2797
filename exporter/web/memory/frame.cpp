#include "exporter/memory/tables.hpp"
#include "exporter/web/memory/pages.hpp"

namespace cooling::web::history {
namespace {

constexpr auto still_policy =
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

Html tabs(const Frame& frame) {
  const auto& view = frame.view;
  const auto tab = [&](const std::string& name, std::string_view words) {
    // The room and the unit go along.
    const auto kept = frame.parameters.only({"room", name == "report" ? "" : "device"});
    return html(R"(<a href="{}"{}>{}</a>)", kept.link({{"view", name}, {"lang", std::string(view.language())}}),
                frame.parameters.text("view") == name ? Html{R"( aria-current="page")"} : Html{}, words);
  };
  const std::string other(view.say("zh", "en"));
  return html(R"(<nav><a class="home" href="{0}"><img src="?asset=icon.svg" alt="{1}"><span>{1}</span></a>{2}{3}{4})"
              R"(<a class="language" href="{5}" lang="{6}">{7}</a></nav>)",
              view.link_to_overview(), view.say("Cooling", "制冷监控"), tab("events", view.say("Events", "事件")),
              tab("settings", view.say("Settings", "设定值")), tab("report", view.say("Report", "月报")),
              frame.parameters.link({{"lang", other}}), other, view.say("中文", "English"));
}

Html notices(const Frame& frame, memory::Connection* db) {
  const auto& view = frame.view;
  Html all;
  if (!frame.storage.on_disk) {
    all +=
        html(R"(<p class="notice">{}</p>)",
             view.say("Memory only: this reaches back two days at most, and a restart forgets it. Start the exporter "
                      "with --storage.path to keep it.",
                      "仅保存在内存中：最多保留两天，重启后即丢失。使用 --storage.path 启动采集器可长期保存。"));
  } else if (!frame.storage.failure.empty()) {
    all += html(R"(<p class="notice warning"><b>{}</b> {} {} {}</p>)", view.say("Storage is failing.", "存储故障。"),
                view.say("Events that wait, and are not shown:", "等待保存、尚未显示的事件："),
                frame.storage.waiting_events, html(R"(<small lang="en">{}</small>)", frame.storage.failure));
  }
  if (const auto until = db != nullptr ? memory::made_up_until(*db) : std::nullopt) {
    all += html(R"(<p class="notice">{} <time>{}</time></p>)",
                view.say("The demo made up all that is dated before", "以下时间之前的记录均为演示用虚构数据："),
                memory::local_text(*until, "%Y-%m-%d %H:%M"));
  }
  return all;
}

}  // namespace

http::Response Frame::page(memory::Connection* db, std::string_view title, const Html& content, int status) const {
  auto now = memory::local_text(std::time(nullptr), "%Y-%m-%d %H:%M:%S UTC%z");
  now.insert(now.size() - 2, ":");
  auto whole = html(R"(<!doctype html>
<html lang="{}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>{} · cooling_exporter</title>
<link rel="icon" href="?asset=icon.svg"><link rel="stylesheet" href="?asset=page.css">
<link rel="stylesheet" href="?asset=memory.css"></head>
<body class="memory"><header class="top">{}</header>
<main>{}{}</main>
<footer>{} <time>{}</time></footer></body></html>
)",
                    view.say("en", "zh-Hans"), title, tabs(*this), notices(*this, db), content,
                    view.say("As of", "生成于"), now);
  return {status,
          "text/html; charset=utf-8",
          std::move(whole.markup),
          {{"Content-Security-Policy", still_policy}, {"Cache-Control", "no-store"}}};
}

http::Response Frame::failure(int status, const std::string& cause) const {
  const auto title = view.say("This cannot be shown", "无法显示");
  return page(nullptr, title, html(R"(<h1>{}</h1><p lang="en">{}</p>)", title, cause), status);
}

Html Frame::form(const Html& fields) const {
  return html(R"(<form class="filters"><input type="hidden" name="view" value="{}">)"
              R"(<input type="hidden" name="lang" value="{}">{}<button>{}</button></form>)",
              parameters.text("view"), view.language(), fields, view.say("Show", "查询"));
}

Html Frame::select(const std::string& key, std::string_view label,
                   std::vector<std::pair<std::string, std::string>> options) const {
  const auto chosen = parameters.text(key);
  options.emplace(options.begin(), "", view.say("All", "全部"));
  if (std::ranges::none_of(options, [&](const auto& option) { return option.first == chosen; }))
    options.emplace_back(chosen, chosen);
  Html items;
  for (const auto& [value, words] : options)
    items += html(R"(<option value="{}"{}>{}</option>)", value, value == chosen ? " selected" : "", words);
  return html(R"(<label>{}<select name="{}">{}</select></label>)", label, key, items);
}

Html Frame::select(const std::string& key, std::string_view label, const std::vector<std::string>& names) const {
  std::vector<std::pair<std::string, std::string>> options;
  options.reserve(names.size());
  for (const auto& name : names) options.emplace_back(name, name);
  return select(key, label, std::move(options));
}

Html Frame::input(const std::string& key, std::string_view label, std::string_view type, const std::string& value) {
  return html(R"(<label>{}<input type="{}" name="{}" value="{}"></label>)", label, type, key, value);
}

Html Frame::downloads(std::string_view route, const std::vector<std::string>& filters) const {
  const auto link = [&](const std::string& format) {
    return fmt::format("api/v1/{}{}", route, parameters.only(filters).link({{"format", format}}));
  };
  return html(R"(<p class="downloads"><a href="{}">CSV</a> · <a href="{}">JSON</a></p>)", link("csv"), link("json"));
}

Html severity_mark(const View& view, const std::string& severity) {
  if (severity.empty()) return {};
  const auto words = severity == "critical"  ? view.say("Critical", "严重")
                     : severity == "warning" ? view.say("Warning", "一般")
                                             : view.say("Info", "提示");
  return html(R"(<span class="badge {}">{}</span> )", severity, words);
}

}  // namespace cooling::web::history
