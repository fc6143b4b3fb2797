#include "exporter/cli/backtest_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/cli/text_table.hpp"

namespace cooling::cli {
namespace {

using backtest::Episode;
using backtest::Outcome;

std::string minute_text(std::time_t time) { return text::time_text(time).substr(0, 16).replace(10, 1, " "); }

std::string span_text(std::time_t seconds) {
  const auto minutes = (seconds + 30) / 60;
  if (seconds < 60) return fmt::format("{} s", seconds);
  if (minutes < 60) return fmt::format("{} min", minutes);
  if (minutes / 60 < 48) return fmt::format("{} h {:02} min", minutes / 60, minutes % 60);
  return fmt::format("{} d {} h", minutes / 60 / 24, minutes / 60 % 24);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string subject_of(const Episode& episode) {
  return episode.about.device.empty() ? "group " + episode.about.group : episode.about.device;
}

std::time_t length_of(const Episode& episode, const Outcome& outcome) {
  return episode.end.value_or(outcome.last) - episode.start;
}

std::string totals(const Outcome& outcome, const char* heading, std::string (*key_of)(const Episode&)) {
  struct Total {
    std::size_t times = 0;
    std::size_t critical = 0;
    std::time_t seconds = 0;
  };
  std::map<std::string, Total> by_key;
  for (const auto& episode : outcome.episodes) {
    auto& total = by_key[key_of(episode)];
    ++total.times;
    total.critical += episode.severity == map::Severity::critical ? 1 : 0;
    total.seconds += length_of(episode, outcome);
  }
  Rows rows{{heading, "times", "critical", "in all"}};
  for (const auto& [key, total] : by_key)
    rows.push_back({key, std::to_string(total.times), std::to_string(total.critical), span_text(total.seconds)});
  return text_table(rows) + '\n';
}

// So that "nothing fired" is not taken for more than it says.
std::string coverage(const Outcome& outcome, const config::Config& config,
                     const std::vector<backtest::Column>& columns) {
  auto text = fmt::format("Judged {} of {}, from {} to {}.\n", counted(outcome.rows, "row"),
                          counted(columns.size(), "point"), minute_text(outcome.first), minute_text(outcome.last));
  if (outcome.gaps > 0) {
    text += fmt::format("Nobody was watching for {}, in {}.\n", span_text(outcome.unwatched_seconds),
                        counted(outcome.gaps, "gap"));
  }
  std::vector<std::string> left_out;
  for (std::size_t i = 0; i < config.devices.size(); ++i) {
    if (std::ranges::count(columns, i, &backtest::Column::device) == 0) left_out.push_back(config.devices[i].name);
  }
  if (!left_out.empty()) text += fmt::format("Not in the history, and not judged: {}.\n", fmt::join(left_out, ", "));
  return text;
}

}  // namespace

std::string backtest_json(const Outcome& outcome) {
  using Json = nlohmann::ordered_json;
  const auto or_null = [](const std::string& name) { return name.empty() ? Json() : Json(name); };
  std::string text = R"({"findings": [)";
  for (const auto& episode : outcome.episodes) {
    text += &episode == outcome.episodes.data() ? "\n" : ",\n";
    text += Json{{"finding", name(episode.kind)},
                 {"severity", name(episode.severity)},
                 {"device", or_null(episode.about.device)},
                 {"point", or_null(episode.about.point)},
                 {"group", or_null(episode.about.group)},
                 {"start", text::time_text(episode.start)},
                 {"end", episode.end ? Json(text::time_text(*episode.end)) : Json()}}
                .dump();
  }
  return text + (outcome.episodes.empty() ? "]}\n" : "\n]}\n");
}

std::string backtest_text(const Outcome& outcome, const config::Config& config,
                          const std::vector<backtest::Column>& columns, bool chinese_titles) {
  if (outcome.episodes.empty()) return "Nothing would have fired.\n" + coverage(outcome, config, columns);
  Rows rows{{"start", "for", "severity", "finding", "about", "title"}};
  for (const auto& episode : outcome.episodes) {
    const auto& title = chinese_titles && !episode.title.zh.empty() ? episode.title.zh : episode.title.en;
    rows.push_back({minute_text(episode.start),
                    span_text(length_of(episode, outcome)) + (episode.end ? "" : ", to the end"),
                    std::string(name(episode.severity)), std::string(name(episode.kind)), subject_of(episode), title});
  }
  return text_table(rows) + '\n' +
         totals(outcome, "finding", [](const Episode& episode) { return std::string(name(episode.kind)); }) +
         totals(outcome, "about", subject_of) + coverage(outcome, config, columns);
}

}  // namespace cooling::cli
