#include "exporter/cli/backtest.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <limits>

#include "drivers/text/text_file.hpp"
#include "drivers/text/time_text.hpp"
#include "exporter/backtest/csv_history.hpp"
#include "exporter/backtest/prometheus_history.hpp"
#include "exporter/cli/backtest_report.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::cli {
namespace {

// One line on a terminal, which is wiped at the end.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() {
    if (percent_ >= 0) std::fputs("\r\x1b[K", stderr);
  }

  void show(const backtest::History& history, std::time_t time) {
    if (!on_terminal_) return;
    const auto percent = static_cast<int>(history.progress() * 100);
    if (percent == percent_) return;
    percent_ = percent;
    std::fputs(fmt::format("\r{:3} %  {}", percent, text::time_text(time).substr(0, 10)).c_str(), stderr);
  }

 private:
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  int percent_ = -1;
};

std::string authorization(const std::string& file) {
  text::Problems problems;
  const auto text = text::read_text_file(file, problems);
  if (!print_problems(problems) || !text) throw std::runtime_error("--prometheus.auth-file cannot be read");
  auto line = text->substr(0, text->find('\n'));
  if (!line.starts_with("Basic ") && !line.starts_with("Bearer "))
    throw UsageError(file + ": write the Authorization header's value, \"Bearer TOKEN\" or \"Basic BASE64\"");
  return line;
}

std::unique_ptr<backtest::History> open_history(const BacktestOptions& options, const config::Config& config,
                                                std::time_t from, std::time_t to) {
  if (options.prometheus_url.empty()) {
    backtest::CsvOptions csv{.skip_unknown_columns = options.skip_unknown_columns};
    if (options.date_order == "dmy") csv.date_order = backtest::DateOrder::day_first;
    if (options.date_order == "mdy") csv.date_order = backtest::DateOrder::month_first;
    return std::make_unique<backtest::CsvHistory>(options.file, config, csv);
  }
  backtest::PrometheusSource source{
      .server = {.url = options.prometheus_url, .timeout = std::chrono::minutes(3), .ca_file = options.ca_file},
      .matchers = options.match,
      .from = from,
      .to = std::min(to, std::time(nullptr)),
      .step = std::chrono::duration_cast<std::chrono::seconds>(options.step).count()};
  if (source.from > source.to) throw UsageError("--from is in the future");
  if (source.step < 1 || source.step > 900) throw UsageError("--prometheus.step: from 1s to 15m");
  if (!options.auth_file.empty()) source.server.headers.emplace_back("Authorization", authorization(options.auth_file));
  return std::make_unique<backtest::PrometheusHistory>(std::move(source), config);
}

// A date alone is the whole day, as in /api/v1/history.
std::time_t end_of(const std::string& text) {
  if (text.empty()) return std::numeric_limits<std::time_t>::max();
  const auto end_of_day = backtest::parse_stamp(text + " 23:59:59");
  return end_of_day ? end_of_day->later : time_flag("--to", text);
}

}  // namespace

std::time_t time_flag(const char* flag, const std::string& text) {
  if (text == "now") return std::time(nullptr);
  if (const auto stamp = backtest::parse_stamp(text)) return stamp->earlier;
  throw UsageError(fmt::format("{}: {:?} is not a time such as 2026-07-31, \"2026-07-31 14:05\" or now", flag, text));
}

int run_backtest(const BacktestOptions& options) {
  if (options.file.empty() == options.prometheus_url.empty())
    throw UsageError("give either a history's file, or --prometheus.url with --from");
  const auto from = options.from.empty() ? 0 : time_flag("--from", options.from);
  const auto to = end_of(options.to);
  if (to <= from) throw UsageError("--to must be later than --from");
  text::Problems problems;
  const auto config = config::load_config(options.config, options.maps_folder, problems);
  if (!print_problems(problems) || !config) return 1;

  const auto history = open_history(options, *config, from, to);
  backtest::Replay replay(*config, history->columns());
  {
    Progress progress;
    for (backtest::Row row; history->next(row) && row.time <= to;) {
      progress.show(*history, row.time);
      if (row.time >= from) replay.show(row);
    }
  }
  const auto& outcome = replay.finish();
  if (outcome.rows == 0) throw std::runtime_error("the history has no row between --from and --to");
  if (outcome.gaps > 0 && outcome.gaps * 2 >= outcome.rows)
    print_error("warning: most rows are over 20 minutes apart, so trends and delays could not be judged");
  print_output(options.json ? backtest_json(outcome)
                            : backtest_text(outcome, *config, history->columns(), options.language == "zh"));
  return 0;
}

}  // namespace cooling::cli
