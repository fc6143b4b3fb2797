#include "exporter/backtest/csv_history.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/text/problems.hpp"
#include "drivers/text/time_text.hpp"
#include "exporter/backtest/cells.hpp"

namespace cooling::backtest {

CsvHistory::CsvHistory(const std::string& path, const config::Config& config, CsvOptions options)
    : config_(&config),
      date_order_(options.date_order),
      file_(path),
      rest_(file_.whole()),
      header_(read_header(file_, rest_, config)),
      size_(rest_.end - rest_.begin) {
  if (!header_.unknowns.empty() && (!options.skip_unknown_columns || header_.columns.empty())) {
    std::string message;
    const auto place = file_.place();
    for (const auto& unknown : header_.unknowns) message += fmt::format("{}: {}\n", place, unknown);
    throw HistoryError(message + (header_.columns.empty() ? "No column names a point of this configuration."
                                                          : "Mend the headings, or give --skip-unknown-columns."));
  }
  for (const auto& [device, point] : header_.columns) points_.push_back(&config.devices[device].map->points[point]);
  from_end_ = is_newest_first();
}

bool CsvHistory::is_newest_first() {
  auto rest = rest_;
  const auto top = take_row(rest, false);
  if (!top) throw HistoryError(file_.name() + ": there is no row under the header");
  const auto bottom = take_row(rest, true);
  return bottom && bottom->later < top->earlier;
}

std::optional<Stamp> CsvHistory::take_row(LineFile::Rest& rest, bool from_end) {
  while (const auto line = from_end ? file_.take_last(rest) : file_.take_first(rest)) {
    if (line->empty() || line->starts_with('#') || *line == "\x1A") continue;
    split_cells(*line, header_.separator, cells_);
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    if (cells_.empty()) continue;
    if (cells_.size() > header_.width) {
      refuse(fmt::format("the row has {} cells, and the header {}{}", cells_.size(), header_.width,
                         header_.separator == ',' ? "; a number with a decimal comma needs quotes" : ""));
    }
    cells_.resize(header_.width);
    const auto time = cells_[header_.time_cell];
    if (const auto stamp = parse_stamp(time, date_order_)) return stamp;
    // The year, month and day of a Chinese date, in GBK.
    if (const auto stamp = parse_stamp(text::to_utf8(time, text::Encoding::gb18030).text)) return stamp;
    if (!is_remark(*line)) refuse_time(time);
  }
  return std::nullopt;
}

// The header again, a row of units, or a footer: it has neither a time nor a number, and names no other columns.
bool CsvHistory::is_remark(std::string_view line) const {
  if (line.ends_with(header_.line)) return true;
  const auto has_figure = [](std::string_view cell) { return cell.find_first_of("0123456789/") != std::string::npos; };
  return !has_figure(cells_[header_.time_cell].substr(0, 1)) &&
         std::ranges::none_of(header_.cells, [&](std::size_t cell) { return has_figure(cells_[cell]); });
}

void CsvHistory::refuse_time(std::string_view time) {
  const bool needs_order = date_order_ == DateOrder::unknown &&
                           (parse_stamp(time, DateOrder::day_first) || parse_stamp(time, DateOrder::month_first));
  refuse(fmt::format("{:?} is not a time such as 2026-07-31 14:05 or 2026-07-31T14:05:00+08:00{}", time.substr(0, 60),
                     needs_order ? "; give --date-order=dmy or --date-order=mdy" : ""));
}

bool CsvHistory::next(Row& row) {
  const auto stamp = take_row(rest_, from_end_);
  if (!stamp) return false;
  row.time = stamp->earlier >= last_time_ ? stamp->earlier : stamp->later;
  if (row.time < last_time_) {
    const bool by_an_hour = *last_time_ - row.time <= 3600 && *last_time_ - row.time >= 3600 - longest_gap_seconds;
    refuse(fmt::format("{} is out of order, beside {}; {}", text::time_text(row.time), text::time_text(*last_time_),
                       by_an_hour ? "if daylight saving ends here, set the site's time zone, as in TZ=Europe/Berlin"
                                  : "sort the rows by time"));
  }
  last_time_ = row.time;
  row.values.resize(points_.size());
  std::size_t column = 0;
  try {
    for (; column < points_.size(); ++column)
      row.values[column] = parse_cell(*points_[column], cells_[header_.cells[column]], header_.separator);
  } catch (const std::invalid_argument& error) {
    refuse(fmt::format("{}/{}: {}", config_->devices[header_.columns[column].device].name, points_[column]->name,
                       error.what()));
  }
  return true;
}

double CsvHistory::progress() const {
  return 1 - static_cast<double>(rest_.end - rest_.begin) / static_cast<double>(size_);
}

void CsvHistory::refuse(const std::string& cause) { throw HistoryError(file_.place() + ": " + cause); }

}  // namespace cooling::backtest
