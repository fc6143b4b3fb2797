#include "exporter/cli/import.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/text/text_file.hpp"
#include "exporter/cli/report.hpp"

namespace cooling::cli {

int run_import(const ImportOptions& options) {
  text::Problems problems;
  const auto bytes = text::read_file(options.file, problems);
  const auto tables = bytes ? text::read_tables(*bytes, options.file, problems) : std::vector<text::Table>{};
  print_problems(problems);
  if (problems.error_count() > 0) return 1;
  auto reading = options.reading;
  const std::filesystem::path path = options.file;
  if (reading.title.empty()) reading.title = path.stem().string();
  reading.document = path.filename().string();
  const auto imported = commission::import::import_map(tables, reading);
  for (const auto& remark : imported.remarks) fmt::print(stderr, "{}\n", remark);
  if (!imported.unused_columns.empty())
    fmt::print(stderr, "columns not used: {}\n", fmt::join(imported.unused_columns, ", "));
  for (const auto& row : imported.declined) fmt::print(stderr, "not used: {}\n", row);
  if (imported.points == 0) throw std::runtime_error("no row of the table could be used");
  print_output(imported.map);
  for (const auto& [flag, count] : imported.settled_by)
    fmt::print(stderr, "{} would settle a guess in {} of the points\n", flag, count);
  fmt::print(stderr, "points: {}, with a guess in `assumed`: {}; rows not used: {}\n", imported.points,
             imported.assumed, imported.declined.size());
  return 0;
}

}  // namespace cooling::cli
