#include "exporter/backtest/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "drivers/text/problems.hpp"
#include "exporter/backtest/cells.hpp"

namespace cooling::backtest {
namespace {

constexpr std::size_t most_title_lines = 100;
constexpr std::size_t most_suggestions = 50;

// The bytes read as UTF-8, as GBK and as Latin-1, where they can be. The configuration's names tell which is meant.
std::vector<std::string> readings_of(std::string_view cell) {
  std::vector<std::string> readings;
  for (const auto encoding : {text::Encoding::utf8, text::Encoding::gb18030}) {
    if (auto converted = text::to_utf8(cell, encoding); converted.whole) readings.push_back(std::move(converted.text));
  }
  auto& latin = readings.emplace_back();
  for (const char byte : cell) text::append_utf8(latin, static_cast<unsigned char>(byte));
  for (auto& reading : readings) {
    for (auto at = reading.find("\"\""); at != std::string::npos; at = reading.find("\"\"", at + 1))
      reading.erase(at, 1);
  }
  return readings;
}

bool is_time_heading(std::string_view cell) {
  return cell.size() < 16 && std::ranges::any_of(readings_of(cell), [](const std::string& reading) {
           const auto word = text::lower_case(reading);
           return word == "time" || word == "timestamp" || word == "datetime" || word == "时间";
         });
}

// Letter case matters only between two devices that differ in nothing else.
const config::Device* device_named(const config::Config& config, std::string_view name) {
  if (const auto* exact = config.find(name)) return exact;
  const auto fits = [lower = text::lower_case(name)](const auto& one) { return text::lower_case(one.name) == lower; };
  return std::ranges::count_if(config.devices, fits) == 1 ? &*std::ranges::find_if(config.devices, fits) : nullptr;
}

std::optional<Column> column_named(const config::Config& config, std::string_view cell) {
  for (const std::string_view heading : readings_of(cell)) {
    const auto slash = heading.rfind('/');
    const auto* device = slash == std::string::npos ? nullptr : device_named(config, heading.substr(0, slash));
    const auto point =
        device != nullptr ? device->map->index_of(text::lower_case(heading.substr(slash + 1))) : std::nullopt;
    if (point) return Column{static_cast<std::size_t>(device - config.devices.data()), *point};
  }
  return std::nullopt;
}

// Of the device with that name, or else of all.
std::string nearest_match(const config::Config& config, std::string_view heading) {
  const auto slash = heading.rfind('/');
  const auto* named = device_named(config, heading.substr(0, slash));
  const auto point = heading.substr(slash + 1);
  std::vector<std::string> headings;
  for (const auto& device : config.devices) {
    if (named == &device) {
      for (const auto& name : device.map->point_names()) headings.push_back(device.name + '/' + name);
    } else if (named == nullptr && device.map->find(point) != nullptr) {
      headings.push_back(fmt::format("{}/{}", device.name, point));
    }
  }
  auto near = text::suggestion(heading, headings);
  if (!near.empty()) return near;
  if (named != nullptr) return fmt::format("; `cooling_exporter maps {}` lists the points", named->map->name);
  return "; a heading is DEVICE/POINT, with a device of the configuration";
}

Header resolve(LineFile& file, const std::vector<std::string_view>& cells, char separator,
               const config::Config& config) {
  Header header{.separator = separator,
                .time_cell = static_cast<std::size_t>(std::ranges::find_if(cells, is_time_heading) - cells.begin())};
  std::set<Column> seen;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (cells[cell].empty()) continue;
    header.width = cell + 1;
    if (cell == header.time_cell) continue;
    const auto heading = readings_of(cells[cell].substr(0, 300)).front();
    if (const auto column = column_named(config, cells[cell])) {
      if (!seen.insert(*column).second)
        throw HistoryError(fmt::format("{}: the column {:?} is there twice", file.place(), heading));
      header.columns.push_back(*column);
      header.cells.push_back(cell);
    } else if (header.unknowns.size() < most_suggestions) {
      header.unknowns.push_back(fmt::format("unknown column {:?}{}", heading, nearest_match(config, heading)));
    }
  }
  return header;
}

}  // namespace

Header read_header(LineFile& file, LineFile::Rest& rest, const config::Config& config) {
  std::vector<std::string_view> cells;
  for (std::size_t lines = 0; lines < most_title_lines;) {
    const auto line = file.take_first(rest);
    if (!line) break;
    lines += line->empty() ? 0 : 1;
    for (const char separator : {',', ';', '\t', '|'}) {
      split_cells(*line, separator, cells);
      // A title such as "Time,2026/01/02" has a slash too, but no letter after it.
      const auto names_point = [](std::string_view cell) {
        const auto slash = cell.rfind('/');
        return slash != std::string::npos && slash + 1 < cell.size() && cell[slash + 1] >= 'A';
      };
      if (std::ranges::none_of(cells, is_time_heading) || std::ranges::none_of(cells, names_point)) continue;
      std::string text(*line);
      auto header = resolve(file, cells, separator, config);
      header.line = std::move(text);
      return header;
    }
  }
  throw HistoryError(fmt::format(
      "{}: no header in its first {} lines; it needs a column \"time\", and one such as \"{}/return_air_temperature\" "
      "for each point",
      file.name(), most_title_lines, config.devices.empty() ? "DEVICE" : config.devices.front().name));
}

}  // namespace cooling::backtest
