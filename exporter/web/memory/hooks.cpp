#include "exporter/web/memory/hooks.hpp"

#include "exporter/http/url.hpp"
#include "exporter/memory/sampler.hpp"

namespace cooling::web::history {
namespace {

std::string link_to(const status::View& view, std::string_view name, const config::Device& device) {
  return fmt::format("?view={}&lang={}&device={}", name, view.language(), http::percent_encode(device.name));
}

// An open page fetches an image again when its address changes.
std::string stamp(std::time_t period) { return fmt::format("&t={}", (std::time(nullptr) - 5) / period); }

}  // namespace

status::Html sparkline(const status::View& view, const config::Device& device) {
  if (memory::trended_points(device).empty()) return {};
  return status::html(R"(<img class="trend" height="48" loading="lazy" src="{}{}" alt="{}">)",
                      link_to(view, "sparkline", device), stamp(memory::fine_period),
                      view.say("The last 24 hours", "最近 24 小时"));
}

status::Html charts(const status::View& view, const config::Device& device) {
  const auto image = [&](std::string_view range, std::time_t period, std::string_view words) {
    return status::html(R"(<img class="trend" loading="lazy" src="{}&amp;range={}{}" alt="{}">)",
                        link_to(view, "chart", device), range, stamp(period), words);
  };
  const auto folded = [&](std::string_view range, std::string_view words) {
    return status::html("<details><summary>{}</summary>{}</details>", words, image(range, memory::hour_period, words));
  };
  const auto day = view.say("The last 24 hours", "最近 24 小时");
  return status::html(R"(<section class="trends"><h2>{}</h2><div>{}{}{})"
                      R"(<p><a href="{}">{}</a> · <a href="{}">{}</a> · <a href="api/v1/history?device={}">CSV</a></p>)"
                      "</div></section>",
                      day, image("day", 60, day), folded("week", view.say("The last week", "最近一周")),
                      folded("year", view.say("The last year", "最近一年")), link_to(view, "events", device),
                      view.say("Its events", "本机事件"), link_to(view, "settings", device),
                      view.say("Its settings on a date", "历史设定值"), http::percent_encode(device.name));
}

status::Html events_link(const status::View& view) {
  return status::html(R"(<a href="?view=events&amp;lang={}{}">{}</a>)", view.language(),
                      view.room.empty() ? "" : "&room=" + http::percent_encode(view.room), view.say("Events", "事件"));
}

status::Html memory_only_note(const status::View& view, const memory::StoreStatus& storage) {
  if (storage.on_disk) return {};
  return status::html(R"(<p class="filter"><small>{}</small></p>)",
                      view.say("Memory only: a restart forgets events and trends. --storage.path keeps them.",
                               "仅保存在内存中：重启后事件和趋势将丢失。使用 --storage.path 可长期保存。"));
}

}  // namespace cooling::web::history
