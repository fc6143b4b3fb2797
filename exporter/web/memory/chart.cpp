#include "exporter/web/memory/chart.hpp"

#include <cmath>

#include "drivers/map/codec.hpp"
#include "exporter/memory/calendar.hpp"

namespace cooling::web::history {
namespace {

using memory::Trend;
using status::Html;
using status::html;
using status::View;
using Trends = std::vector<const Trend*>;

constexpr int panel_height = 96;
constexpr int strip_height = 9;
constexpr int line_height = 20;
constexpr std::size_t most_finding_strips = 12;

constexpr auto chart_style = R"(
svg { --line: #dce1e8; --text: #18202b; --quiet: #596575; --panel: #fff; --a: #1a58b8; --b: #0a8a8a; --green: #2f9a4c;
  --red: #c4162a; --amber: #b57a00; font: 12px system-ui, "PingFang SC", "Microsoft YaHei", sans-serif; }
@media (prefers-color-scheme: dark) {
  svg { --line: #2e3743; --text: #e6eaf0; --quiet: #9ba7b7; --panel: #1a2028; --a: #85b6ff; --b: #4fd1c5;
    --green: #62c97c; --red: #f2495c; --amber: #ffc933; } }
text { fill: var(--quiet); stroke: var(--panel); stroke-width: 3; paint-order: stroke; }
.name { fill: var(--text); font-weight: 600; } .end { text-anchor: end; } .middle { text-anchor: middle; }
.a { --ink: var(--a); } .b { --ink: var(--b); } .on { --ink: var(--green); } .off { --ink: var(--line); }
.critical { --ink: var(--red); } .warning { --ink: var(--amber); } .info { --ink: var(--quiet); }
.mean { fill: none; stroke: var(--ink); stroke-width: 1.6; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.band { fill: var(--ink); opacity: 0.2; } .bar, .inked { fill: var(--ink); } .gap { fill: url(#hatch); }
.limit { stroke: var(--ink); stroke-dasharray: 5 4; } .grid, .frame { fill: none; stroke: var(--line); }
pattern path { stroke: var(--quiet); opacity: 0.35; }
)";

std::string tenths(double number) { return map::number_text(std::round(number * 10) / 10 + 0.0); }

// From 0 to 1000.
double across(const Chart& chart, std::time_t time) {
  return 1000 * static_cast<double>(std::clamp(time, chart.from, chart.to) - chart.from) /
         static_cast<double>(chart.to - chart.from);
}

std::string percent(double thousandths) { return fmt::format("{:.2f}%", thousandths / 10); }

struct Scale {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void take(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  // A tenth of a degree must not fill the height.
  Scale padded() const {
    const auto margin = std::max((high - low) * 0.14, (4 - (high - low)) / 2);
    return {low - margin, high + margin};
  }
  double down(double value, int height) const { return height * (high - value) / (high - low); }
};

Scale extent_of(const Trends& trends) {
  Scale scale;
  for (const auto* trend : trends) {
    for (const auto& [span, tally] : trend->spans) {
      scale.take(tally.minimum());
      scale.take(tally.maximum());
    }
  }
  return scale;
}

std::string range_text(const Trends& trends) {
  const auto extent = extent_of(trends);
  return fmt::format("{} – {} {}", tenths(extent.low), tenths(extent.high), trends.front()->series.unit);
}

// Its mean within the band of its minimum and maximum. Both break wherever a span is missing.
Html curve(const Chart& chart, const Trend& trend, Scale scale, int height, std::string_view ink) {
  std::string mean;
  std::string band;
  std::string back;
  const auto& spans = trend.spans;
  for (std::size_t i = 0; i < spans.size(); ++i) {
    const auto& span = spans[i].first;
    const auto& tally = spans[i].second;
    const auto add = [&](char command, std::time_t time) {
      const auto at = [&](char how, double value) {
        return fmt::format("{}{:.1f} {:.1f}", how, across(chart, time), scale.down(value, height));
      };
      mean += at(command, tally.mean());
      band += at(command, tally.maximum());
      back.insert(0, at('L', tally.minimum()));
    };
    if (back.empty()) add('M', span.time);
    add('L', span.time + span.period / 2);
    if (i + 1 < spans.size() && spans[i + 1].first.time <= span.time + span.period) continue;
    add('L', span.time + span.period);
    band += std::exchange(back, {}) + 'Z';
  }
  return html(R"(<path class="band {0}" d="{1}"/><path class="mean {0}" d="{2}"/>)", ink, band, mean);
}

Html curves(const Chart& chart, const Trends& trends, Scale scale, int top, int height) {
  Html paths;
  for (std::size_t i = 0; i < trends.size(); ++i)
    paths += curve(chart, *trends[i], scale, height, i % 2 == 0 ? "a" : "b");
  return html(R"(<svg y="{0}" width="100%" height="{1}" viewBox="0 0 1000 {1}" preserveAspectRatio="none">{2}</svg>)",
              top, height, paths);
}

// A bar for each stretch of spans with the same share, as strong as that share. None is too thin to see.
Html bars(const Chart& chart, const std::vector<std::pair<memory::Span, double>>& shares, std::string_view classes,
          int top, int height) {
  const auto strength = [](double share) { return share <= 0 ? 0 : std::ceil(std::min(share, 1.0) * 3) + 1; };
  Html rectangles;
  for (std::size_t first = 0, next = 0; first < shares.size(); first = next) {
    auto end = shares[first].first.time;
    for (; next < shares.size() && shares[next].first.time <= end &&
           strength(shares[next].second) == strength(shares[first].second);
         ++next)
      end = shares[next].first.time + shares[next].first.period;
    if (shares[first].second <= 0) continue;
    const auto left = std::min(across(chart, shares[first].first.time), 996.0);
    rectangles += html(R"(<rect class="{}" x="{}" y="{}" width="{}" height="{}" opacity="{}"/>)", classes,
                       percent(left), top, percent(std::max(across(chart, end) - left, 4.0)), height,
                       map::number_text(strength(shares[first].second) / 4));
  }
  return rectangles;
}

// Where the unit was not seen, for a whole span or for part of one.
Html gaps(const Chart& chart, int top, int height) {
  constexpr double least_gap = 60;
  std::vector<std::pair<memory::Span, double>> shares;
  auto seen_until = chart.from;
  for (const auto& trend : chart.trends) {
    if (trend.series.kind != memory::series_kind::answering) continue;
    for (const auto& [span, tally] : trend.spans) {
      if (span.time > seen_until) shares.emplace_back(memory::Span{seen_until, span.time - seen_until}, 1);
      const auto length = static_cast<double>(std::min(span.period, chart.to - span.time));
      const auto missing = length - tally.seconds_on();
      shares.emplace_back(span, missing < least_gap ? 0 : missing / length);
      seen_until = span.time + span.period;
    }
  }
  if (seen_until < chart.to) shares.emplace_back(memory::Span{seen_until, chart.to - seen_until}, 1);
  return bars(chart, shares, "gap", top, height);
}

// `supply_air_temperature_1` and `_2` share one.
std::vector<Trends> panels_of(const Chart& chart) {
  std::vector<Trends> panels;
  for (const auto& trend : chart.trends) {
    if (!trend.series.is_reading() || trend.spans.empty()) continue;
    const auto like = std::ranges::find_if(panels, [&](const Trends& panel) {
      const auto& first = panel.front()->series;
      return map::without_instance(first.point) == map::without_instance(trend.series.point) &&
             first.unit == trend.series.unit;
    });
    (like == panels.end() ? panels.emplace_back() : *like).push_back(&trend);
  }
  return panels;
}

// Round hours, midnights or firsts of months, with their words.
std::vector<std::pair<std::time_t, std::string>> ticks_of(const Chart& chart) {
  constexpr auto day = 24 * memory::hour_period;
  std::vector<std::pair<std::time_t, std::string>> ticks;
  const auto length = chart.to - chart.from;
  for (auto time = memory::start_of_hour(chart.from); time < chart.to; time += memory::hour_period) {
    std::tm local{};
    localtime_r(&time, &local);
    const bool is_round = length <= day       ? local.tm_hour % 4 == 0
                          : length <= 7 * day ? local.tm_hour == 0
                                              : local.tm_hour == 0 && local.tm_mday == 1 && local.tm_mon % 3 == 0;
    const auto* format = length <= day ? "%H:%M" : length <= 7 * day ? "%m-%d" : "%Y-%m";
    if (is_round && time > chart.from) ticks.emplace_back(time, memory::local_text(time, format));
  }
  return ticks;
}

// Puts one part below the other.
class Drawing {
 public:
  Drawing(const View& view, const Chart& chart) : view_(view), chart_(chart), ticks_(ticks_of(chart)) {}

  void panel(const Trends& trends) {
    auto scale = extent_of(trends);
    std::map<double, map::Severity> limits;
    for (const auto& limit : chart_.limits) {
      if (std::ranges::none_of(trends, [&](const Trend* trend) { return trend->series.point == limit.point; }))
        continue;
      limits[limit.value] = severity(limit.level);
      scale.take(limit.value);
    }
    scale = scale.padded();
    for (std::size_t i = 0; i < trends.size(); ++i)
      caption(view_.say(trends[i]->series.title), range_text({trends[i]}), i % 2 == 0 ? "a" : "b");
    parts_ += gaps(chart_, top_, panel_height);
    for (const auto& [time, words] : ticks_) {
      parts_ += html(R"(<line class="grid" x1="{0}" x2="{0}" y1="{1}" y2="{2}"/>)", percent(across(chart_, time)), top_,
                     top_ + panel_height);
    }
    parts_ += html(R"(<rect class="frame" y="{}" width="100%" height="{}"/>)", top_, panel_height);
    parts_ += curves(chart_, trends, scale, top_, panel_height);
    for (const auto& [value, severity] : limits) {
      const auto y = top_ + scale.down(value, panel_height);
      parts_ += html(R"(<line class="limit {0}" x2="100%" y1="{1}" y2="{1}"/>)"
                     R"(<text class="inked {0}" x="{2}" y="{3}">{4}</text>)",
                     name(severity), tenths(y), severity == map::Severity::critical ? 4 : 40, tenths(y + 4),
                     map::number_text(value));
    }
    top_ += panel_height;
    axis();
  }

  void strip(const Trend& trend) {
    const bool is_finding = trend.series.kind == memory::series_kind::finding;
    std::vector<std::pair<memory::Span, double>> known;
    std::vector<std::pair<memory::Span, double>> on;
    double seconds = 0;
    for (const auto& [span, tally] : trend.spans) {
      known.emplace_back(span, 1);
      on.emplace_back(span, is_finding ? 1 : tally.mean());
      seconds += tally.seconds_on();
    }
    const auto ink = is_finding ? trend.series.severity : "on";
    caption(view_.say(trend.series.title), view_.say(memory::length_text(seconds)), ink);
    parts_ += html(R"(<rect class="frame" y="{}" width="100%" height="{}"/>)", top_, strip_height);
    parts_ += is_finding ? gaps(chart_, top_, strip_height) : bars(chart_, known, "bar off", top_, strip_height);
    parts_ += bars(chart_, on, "bar " + ink, top_, strip_height);
    top_ += strip_height + 2;
  }

  void axis() {
    for (const auto& [time, words] : ticks_) {
      const auto x = across(chart_, time);
      if (x > 50 && x < 950)
        parts_ += html(R"(<text class="middle" x="{}" y="{}">{}</text>)", percent(x), top_ + 14, words);
    }
    top_ += line_height;
  }

  void note(std::string_view words) {
    parts_ += html(R"(<text y="{}">{}</text>)", top_ + 14, words);
    top_ += line_height;
  }

  int height() const { return top_; }
  const Html& parts() const { return parts_; }

 private:
  void caption(std::string_view title, std::string_view figure, std::string_view ink) {
    parts_ += html(R"(<rect class="bar {0}" y="{1}" width="8" height="8"/><text class="name" x="13" y="{2}">{3}</text>)"
                   R"(<text class="end" x="100%" y="{2}">{4}</text>)",
                   ink, top_ + 6, top_ + 14, title, figure);
    top_ += line_height;
  }

  const View& view_;
  const Chart& chart_;
  std::vector<std::pair<std::time_t, std::string>> ticks_;
  Html parts_;
  int top_ = 0;
};

std::string svg_document(int height, const Html& parts) {
  return html(R"(<svg xmlns="http://www.w3.org/2000/svg" width="100%" height="{}"><style>{}</style>)"
              R"(<pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse"><path d="M0 6L6 0"/></pattern>)"
              "{}</svg>\n",
              height, Html{chart_style}, parts)
      .markup;
}

bool shows_made_up(const Chart& chart) { return chart.made_up_until > chart.from; }

}  // namespace

std::string sparkline_svg(const View& view, const Chart& chart) {
  constexpr int height = 32;
  const auto panels = panels_of(chart);
  auto parts = html(R"(<text y="{}">{}</text>)", height + 13,
                    shows_made_up(chart) ? view.say("24 h, made up", "24 小时（虚构）") : view.say("24 h", "24 小时"));
  parts += gaps(chart, 0, height);
  if (!panels.empty()) {
    parts += curves(chart, panels.front(), extent_of(panels.front()).padded(), 0, height);
    parts += html(R"(<text class="end" x="100%" y="{}">{}</text>)", height + 13, range_text(panels.front()));
  }
  return svg_document(height + 16, parts);
}

std::string chart_svg(const View& view, const Chart& chart) {
  Drawing drawing(view, chart);
  if (shows_made_up(chart)) {
    drawing.note(fmt::format("{} {}", view.say("Made up for the demo until", "演示用虚构数据，截至"),
                             memory::local_text(*chart.made_up_until, "%m-%d %H:%M")));
  }
  for (const auto& panel : panels_of(chart)) drawing.panel(panel);
  const auto top_of_strips = drawing.height();
  Trends findings;
  for (const auto& trend : chart.trends) {
    const auto& kind = trend.series.kind;
    if (trend.spans.empty() || trend.series.is_reading() || kind == memory::series_kind::answering) continue;
    kind == memory::series_kind::finding ? findings.push_back(&trend) : drawing.strip(trend);
  }
  std::ranges::stable_sort(
      findings, {}, [](const Trend* trend) { return std::ranges::find(map::severity_names, trend->series.severity); });
  for (std::size_t i = 0; i < std::min(findings.size(), most_finding_strips); ++i) drawing.strip(*findings[i]);
  if (drawing.height() > top_of_strips) drawing.axis();
  if (findings.size() > most_finding_strips)
    drawing.note(view.say("More findings are among the events.", "更多问题请查看事件。"));
  drawing.note(drawing.height() == 0
                   ? view.say("Nothing is on record for this time.", "此时段没有记录。")
                   : view.say("Hatched: not watched. Dashed: today’s limits.", "斜线：未监控。虚线：当前限值。"));
  return svg_document(drawing.height(), drawing.parts());
}

}  // namespace cooling::web::history
