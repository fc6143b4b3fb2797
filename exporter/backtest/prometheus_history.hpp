// A history from a Prometheus that scraped this site, fetched a stretch of time at a time.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "exporter/backtest/history.hpp"
#include "exporter/config/config.hpp"
#include "exporter/http/client.hpp"

namespace cooling::backtest {

struct PrometheusSource {
  http::ClientRequest server;  // its URL, and what it needs to let us in
  std::string matchers;        // such as `instance="site-a:9340"`
  std::time_t from = 0;
  std::time_t to = 0;
  std::time_t step = 60;  // in seconds
};

class PrometheusHistory final : public History {
 public:
  // The configuration must outlive it. Throws `HistoryError`, as `next` does.
  PrometheusHistory(PrometheusSource source, const config::Config& config);

  const std::vector<Column>& columns() const override { return columns_; }
  bool next(Row& row) override;
  double progress() const override;

 private:
  nlohmann::json ask(std::string_view route, const std::string& form) const;
  std::optional<Column> column_of(const nlohmann::json& labels) const;
  void find_columns();
  void fetch_stretch();
  void take_series(const nlohmann::json& series, std::vector<std::string>& sources);

  PrometheusSource source_;
  const config::Config* config_;
  std::string selector_;
  std::vector<Column> columns_;  // sorted
  std::size_t series_ = 0;
  std::time_t fetched_to_;  // the time of the first row after `stretch_`
  std::vector<Row> stretch_;
  std::size_t taken_ = 0;
};

}  // namespace cooling::backtest
