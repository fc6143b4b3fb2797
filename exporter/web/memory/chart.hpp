// A unit's trends as SVG. Lengths across are shares of the width, so the lines stretch to any screen and the words
// keep their size.
#pragma once

#include "exporter/memory/trend_query.hpp"
#include "exporter/web/status/html.hpp"
#include "exporter/web/status/view.hpp"

namespace cooling::web::history {

struct Chart {
  struct Limit {
    std::string point;
    map::Level level = map::Level::warning_above;
    double value = 0;
  };
  std::time_t from = 0;
  std::time_t to = 0;
  std::vector<memory::Trend> trends;
  std::vector<Limit> limits;  // as they are now
  std::optional<std::time_t> made_up_until;
};

// Of the first trend's point, and of its numbered like.
std::string sparkline_svg(const status::View& view, const Chart& chart);
std::string chart_svg(const status::View& view, const Chart& chart);

}  // namespace cooling::web::history
