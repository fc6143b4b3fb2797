#include "exporter/cli/demo_weak_unit.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

#include "exporter/backtest/csv_history.hpp"
#include "exporter/backtest/replay.hpp"
#include "exporter/cli/simulate_history.hpp"
#include "exporter/memory/database.hpp"
#include "exporter/memory/tables.hpp"

namespace cooling::cli {
namespace {

void write_weak_days(const config::Config& config, const std::filesystem::path& path, std::chrono::hours length) {
  sim::LogbookPlan plan{.units = logged_units(config),
                        .from = std::time(nullptr) - std::chrono::seconds(length).count(),
                        .length = length,
                        .interval = std::chrono::minutes(5),
                        .failure = sim::Failure::weak,
                        .fails_after = {}};
  for (auto& unit : plan.units) unit.on_duty = 1;
  std::ofstream file(path);
  write_logbook(plan, [&file](const std::string& line) { file << line; });
}

}  // namespace

void make_up_a_weak_unit(const config::Config& config, const std::filesystem::path& folder) {
  constexpr std::chrono::hours length(48);
  const auto path = folder / "weak-days.csv";
  write_weak_days(config, path, length);
  backtest::CsvHistory history(path, config);
  backtest::Replay replay(config, history.columns());
  for (backtest::Row row; history.next(row);) replay.show(row);
  replay.finish();
  nlohmann::json judged;
  replay.judge().remember(health::Memo::saving(judged));

  // Only the turns: all else is to be judged from what the units read now.
  nlohmann::json known{{"steady", Duration(length).count()}, {"wall", std::time(nullptr)}};
  for (const auto& [unit, state] : judged["devices"].items()) known["devices"][unit]["turns"] = state["turns"];
  memory::Database database(folder);
  memory::Transaction transaction(database.sql());
  write_batch(database.sql(), {.states = {{memory::judge_state, known.dump()}}}, 0);
  transaction.commit();
}

}  // namespace cooling::cli
