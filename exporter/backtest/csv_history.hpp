// A history in a CSV file, as people save it. One that has its newest row first is read from its end.
#pragma once

#include "exporter/backtest/header.hpp"
#include "exporter/backtest/stamp.hpp"

namespace cooling::backtest {

struct CsvOptions {
  bool skip_unknown_columns = false;
  DateOrder date_order = DateOrder::unknown;
};

class CsvHistory final : public History {
 public:
  // The configuration must outlive it. Throws `HistoryError`, as `next` does.
  CsvHistory(const std::string& path, const config::Config& config, CsvOptions options = {});

  const std::vector<Column>& columns() const override { return header_.columns; }
  bool next(Row& row) override;
  double progress() const override;

 private:
  // Fills `cells_` from the next line that holds a row.
  std::optional<Stamp> take_row(LineFile::Rest& rest, bool from_end);
  bool is_remark(std::string_view line) const;
  [[noreturn]] void refuse_time(std::string_view time);
  bool is_newest_first();
  [[noreturn]] void refuse(const std::string& cause);

  const config::Config* config_;
  DateOrder date_order_;
  LineFile file_;
  LineFile::Rest rest_;
  Header header_;
  std::vector<const map::Point*> points_;  // by column
  std::size_t size_ = 0;
  bool from_end_ = false;
  std::vector<std::string_view> cells_;
  std::optional<std::time_t> last_time_;
};

}  // namespace cooling::backtest
