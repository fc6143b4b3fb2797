#include <fmt/format.h>

#include <cstring>
#include <set>

#include "drivers/text/time_text.hpp"
#include "exporter/cli/read/tables.hpp"

namespace cooling::cli {

std::string whole_text(const Table& table) {
  auto rows = table.rows;
  rows.insert(rows.begin(), table.columns);
  return table.heading + (table.heading.empty() ? "" : "\n") + text_table(rows) + table.footer;
}

// A whole table a second would push the alarms off the screen, so after the first only changes are printed.
std::string changes_text(const Table& before, const Table& now) {
  const auto time = text::time_text(std::time(nullptr)).substr(std::strlen("2000-01-01T"), std::strlen("00:00:00"));
  if (!now.failure.empty())
    return now.failure == before.failure ? "" : fmt::format("{}  DOWN: {}\n", time, now.failure);
  if (before.rows.empty()) return whole_text(now) + "\n";
  const std::set known(before.rows.begin(), before.rows.end());
  Rows changed;
  for (const auto& row : now.rows) {
    if (known.contains(row)) continue;
    changed.push_back(row);
    changed.back().insert(changed.back().begin(), time);
  }
  return text_table(changed);
}

}  // namespace cooling::cli
