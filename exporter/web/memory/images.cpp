#include "exporter/memory/tables.hpp"
#include "exporter/web/memory/chart.hpp"
#include "exporter/web/memory/pages.hpp"

namespace cooling::web::history {
namespace {

constexpr std::time_t one_day = 24 * memory::hour_period;

http::Response as_svg(std::string svg) {
  return {200,
          "image/svg+xml",
          std::move(svg),
          {{"Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'"},
           {"Cache-Control", "private, max-age=30"}}};
}

std::string chosen_device(const Frame& frame) {
  auto device = frame.parameters.text("device");
  if (device.empty()) throw BadQuery("device is missing");
  return device;
}

// The main temperature first. None for a unit that has left the configuration.
std::vector<std::string> trended_names(const config::Config& config, const std::string& name) {
  std::vector<std::string> names;
  if (const auto* device = config.find(name)) {
    for (const auto point : memory::trended_points(*device)) names.push_back(device->map->points[point].name);
  }
  return names;
}

Chart chart_until_now(memory::Connection& db, const std::string& device, std::time_t length, std::time_t step,
                      const std::function<bool(const memory::Series&)>& is_wanted) {
  const auto now = std::time(nullptr);
  return {.from = now - length,
          .to = now,
          .trends = memory::find_trends(db, device, now - length, now, step, is_wanted),
          .made_up_until = memory::made_up_until(db)};
}

}  // namespace

Question sparkline_image(site::Exporter& exporter, const Frame& frame) {
  const auto site = exporter.site();
  const auto device = chosen_device(frame);
  const auto names = trended_names(site->config(), device);
  const std::string main(names.empty() ? "" : map::without_instance(names.front()));
  return {[view = frame.view, device, main](memory::Connection& db) {
    const auto is_wanted = [&](const memory::Series& series) {
      return series.kind == memory::series_kind::answering ||
             (series.is_reading() && map::without_instance(series.point) == main);
    };
    auto chart = chart_until_now(db, device, one_day, memory::fine_period, is_wanted);
    // The span under way is not stored yet, and is no gap.
    chart.to -= chart.to % memory::fine_period;
    return as_svg(sparkline_svg(view, chart));
  }};
}

Question chart_image(site::Exporter& exporter, const Frame& frame) {
  const auto range = frame.parameters.choice("range", {"day", "week", "year"});
  const auto length = one_day * (range == "day" ? 1 : range == "week" ? 7 : 365);
  const auto step = range == "day" ? memory::fine_period : range == "week" ? memory::hour_period / 2 : one_day;
  const auto name = chosen_device(frame);
  const auto state = exporter.state();
  std::vector<Chart::Limit> limits;
  if (const auto* device = state.config().find(name)) {
    for (const auto& threshold : state.devices[state.config().device_index.at(name)].thresholds)
      limits.push_back({device->map->points[threshold.point].name, threshold.level, threshold.limit});
  }
  return {[view = frame.view, name, length, step, limits,
           order = trended_names(state.config(), name)](memory::Connection& db) {
            auto chart = chart_until_now(db, name, length, step, [](const memory::Series& series) {
              return series.kind != memory::series_kind::energy;
            });
            chart.limits = limits;
            std::ranges::stable_sort(chart.trends, {},
                                     [&](const auto& trend) { return std::ranges::find(order, trend.series.point); });
            return as_svg(chart_svg(view, chart));
          },
          true};
}

}  // namespace cooling::web::history
