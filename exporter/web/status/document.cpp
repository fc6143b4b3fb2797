#include "exporter/web/status/document.hpp"

#include "drivers/map/clock.hpp"
#include "exporter/web/memory/hooks.hpp"
#include "exporter/web/status/controls.hpp"

namespace cooling::web::status {
namespace {

constexpr auto policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const std::map<std::string_view, std::string_view>& assets() {
  static const std::map<std::string_view, std::string_view> files{
#include "status_assets.inc"
  };
  return files;
}

// An open page loads itself again when this changes, so that a wall outlives an upgrade of the exporter.
std::size_t digest_of_assets() {
  std::size_t digest = 0;
  for (const auto& [name, text] : assets()) digest ^= std::hash<std::string_view>{}(text);
  return digest;
}

Html top_bar(const View& view) {
  auto translated = view;
  translated.chinese = !view.chinese;
  auto kept = html(R"(<input type="hidden" name="lang" value="{}">)", view.language());
  if (!view.device.empty()) kept += html(R"(<input type="hidden" name="device" value="{}">)", view.device);
  if (!view.bus.empty()) kept += html(R"(<input type="hidden" name="bus" value="{}">)", view.bus);
  if (!view.room.empty()) kept += html(R"(<input type="hidden" name="room" value="{}">)", view.room);
  const auto prompt =
      view.device.empty() ? view.say("Search units", "搜索机组") : view.say("Search points", "搜索点位");
  return html(
      R"(<nav><a class="home" href="{0}"><img src="?asset=icon.svg" alt="{1}"><span>{1}</span></a>)"
      R"(<form role="search">{2}<input type="search" name="q" value="{3}" maxlength="{4}" placeholder="{13}")"
      R"( aria-label="{5}" autocomplete="off"></form>{12}<a href="{9}">{10}</a><a href="{6}" lang="{7}">{8}</a>{11}</nav>)",
      view.link_to_overview(), view.say("Cooling", "制冷监控"), kept, view.search, longest_search, prompt,
      translated.link(), translated.language(), translated.say("English", "中文"), view.link_to_wall(),
      view.say("Wall", "大屏"), view.tokens == Tokens::none ? Html{} : sign_in_buttons(view),
      history::events_link(view), view.say("Search", "搜索"));
}

// Every page holds the hidden notice that the exporter is lost, because a lost exporter could not send it.
Html page(const View& view, const Content& content) {
  auto now = text::time_text(std::time(nullptr));
  now.replace(now.find('T'), 1, " ").insert(std::string_view("2026-03-01 14:05:00").size(), " UTC");
  const auto footer =
      html(R"(<footer>{} <time>{}</time> · <a href="metrics">{}</a> · <a href="api/v1/devices">JSON</a></footer>)",
           view.say("As of", "更新于"), now, view.say("Metrics", "指标"));
  static const auto digest = digest_of_assets();
  const bool has_controls = view.tokens != Tokens::none;
  Html more_assets;
  if (view.wall)
    more_assets = html(R"(<link rel="stylesheet" href="?asset=wall.css"><script src="?asset=wall.js" defer></script>)");
  if (has_controls) more_assets = html(R"(<script src="?asset=controls.js" defer></script>)");
  return html(R"(<!doctype html>
<html lang="{}" data-assets="{}-{}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>{} · cooling_exporter</title>
<link rel="icon" href="?asset=icon.svg"><link rel="stylesheet" href="?asset=page.css">{}
<script src="?asset=refresh.js" defer></script><noscript><meta http-equiv="refresh" content="10"></noscript></head>
<body class="{}"><header class="top">{}
<div id="lost" role="alert"><strong>{}</strong> <span>{} <time>{}</time></span></div></header>
<main>{}</main>
{}{}</body></html>
)",
              view.say("en", "zh-Hans"), digest, static_cast<int>(view.tokens), content.title, more_assets,
              view.wall ? "wall" : "", view.wall ? Html{} : top_bar(view),
              view.say("No contact with the exporter", "与采集器失去联系"),
              view.say("New alarms will not show. This page is from", "新的告警不会显示。本页内容停留在"), now,
              content.main, view.wall ? Html{} : footer, has_controls ? control_dialog(view) : Html{});
}

}  // namespace

http::Response asset(const std::string& name) {
  const auto file = assets().find(name);
  if (file == assets().end()) return http::error_response(404, "not_found", "the status page has no such asset");
  std::string type = "image/svg+xml";
  if (name.ends_with(".css")) type = "text/css; charset=utf-8";
  if (name.ends_with(".js")) type = "text/javascript; charset=utf-8";
  return {200, type, std::string(file->second), {{"Cache-Control", "no-cache"}}};
}

http::Response document(const View& view, const Content& content) {
  return {content.status,
          "text/html; charset=utf-8",
          page(view, content).markup,
          {{"Content-Security-Policy", policy}, {"Cache-Control", "no-store"}}};
}

}  // namespace cooling::web::status
