// What a backtest found, for people and for programs.
#pragma once

#include "exporter/backtest/replay.hpp"

namespace cooling::cli {

std::string backtest_json(const backtest::Outcome& outcome);
std::string backtest_text(const backtest::Outcome& outcome, const config::Config& config,
                          const std::vector<backtest::Column>& columns, bool chinese_titles);

}  // namespace cooling::cli
