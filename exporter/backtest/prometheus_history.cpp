#include "exporter/backtest/prometheus_history.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "drivers/map/family.hpp"
#include "drivers/text/time_text.hpp"

namespace cooling::backtest {
namespace {

using nlohmann::json;

constexpr std::time_t samples_a_request = 100000;
constexpr std::time_t most_steps_a_request = 10000;  // Prometheus takes 11,000

std::string regex_for(std::string_view name) {
  std::string pattern;
  for (const char c : name) {
    if (std::string_view(R"(\.+*?()|[]{}^$)").find(c) != std::string_view::npos) pattern += '\\';
    pattern += c;
  }
  return pattern;
}

std::string selector_for(const config::Config& config, const std::string& matchers) {
  std::set<std::string_view> families;
  std::vector<std::string> devices;
  for (const auto& device : config.devices) {
    devices.push_back(regex_for(device.name));
    for (const auto& point : device.map->points) {
      if (!point.write_only && point.kind != map::Kind::clock) families.insert(family_of(point).name);
    }
  }
  // A JSON string is a PromQL string too.
  return fmt::format(R"({{__name__=~"{}",device=~{}{}{}}})", fmt::join(families, "|"),
                     json(fmt::to_string(fmt::join(devices, "|"))).dump(), matchers.empty() ? "" : ",", matchers);
}

// Of the series of a state's names, only the one that is 1 gives a value.
std::optional<double> panel_value(const map::Point& point, const json& labels, double sample) {
  if (point.kind != map::Kind::state) return family_of(point).base_units ? point.unit.from_base(sample) : sample;
  const auto* state = point.state_named(labels.value("state", ""));
  if (sample == 0 || state == nullptr || state->codes.empty()) return std::nullopt;
  return static_cast<double>(state->codes.front());
}

}  // namespace

PrometheusHistory::PrometheusHistory(PrometheusSource source, const config::Config& config)
    : source_(std::move(source)),
      config_(&config),
      selector_(selector_for(config, source_.matchers)),
      fetched_to_(source_.from) {
  while (source_.server.url.ends_with('/')) source_.server.url.pop_back();
  try {
    find_columns();
  } catch (const json::exception&) {
    throw HistoryError(source_.server.url + ": its list of series is not as Prometheus gives it");
  }
}

json PrometheusHistory::ask(std::string_view route, const std::string& form) const {
  auto request = source_.server;
  request.method = "POST";
  request.url += fmt::format("/api/v1/{}", route);
  request.headers.emplace_back("Content-Type", "application/x-www-form-urlencoded");
  request.body = form;
  const auto response = http::fetch(request);
  auto reply = json::parse(response.body, nullptr, false);
  if (response.status == 200 && reply.contains("data")) return std::move(reply["data"]);
  const auto cause = reply.contains("error") ? reply["error"].dump() : "is this the address of a Prometheus?";
  throw HistoryError(fmt::format("{} answered with status {}: {}", request.url, response.status,
                                 response.status == 401 ? "give --prometheus.auth-file" : cause));
}

std::optional<Column> PrometheusHistory::column_of(const json& labels) const {
  const auto* device = config_->find(labels.value("device", ""));
  const auto point = device != nullptr ? device->map->index_of(labels.value("point", "")) : std::nullopt;
  if (!point || device->map->points[*point].write_only ||
      family_of(device->map->points[*point]).name != labels.value("__name__", ""))
    return std::nullopt;
  return Column{static_cast<std::size_t>(device - config_->devices.data()), *point};
}

void PrometheusHistory::find_columns() {
  const auto found = ask("series", fmt::format("match[]={}&start={}&end={}", http::percent_encode(selector_),
                                               source_.from - longest_gap_seconds, source_.to));
  std::set<Column> columns;
  for (const auto& labels : found) {
    if (const auto column = column_of(labels)) columns.insert(*column);
  }
  if (columns.empty()) {
    throw HistoryError(fmt::format("{} has no readings of this configuration's devices from {} to {}",
                                   source_.server.url, text::time_text(source_.from), text::time_text(source_.to)));
  }
  columns_.assign(columns.begin(), columns.end());
  series_ = found.size();
}

void PrometheusHistory::fetch_stretch() {
  const auto steps =
      std::min(std::clamp<std::time_t>(samples_a_request / static_cast<std::time_t>(series_), 1, most_steps_a_request),
               (source_.to - fetched_to_) / source_.step + 1);
  stretch_.resize(static_cast<std::size_t>(steps));
  for (auto& row : stretch_) {
    row.time = std::exchange(fetched_to_, fetched_to_ + source_.step);
    row.values.assign(columns_.size(), std::nullopt);
  }
  taken_ = 0;
  const auto data = ask("query_range", fmt::format("query={}&start={}&end={}&step={}", http::percent_encode(selector_),
                                                   stretch_.front().time, stretch_.back().time, source_.step));
  std::vector<std::string> sources(columns_.size());
  try {
    for (const auto& series : data.at("result")) take_series(series, sources);
  } catch (const json::exception&) {
    throw HistoryError(source_.server.url + ": its samples are not as Prometheus gives them");
  }
}

// `sources` has the exporter that last gave each column a value. One may follow another, as when a host is replaced,
// but two that disagree at one moment are two sites with the same device's name.
void PrometheusHistory::take_series(const json& series, std::vector<std::string>& sources) {
  const auto& labels = series.at("metric");
  const auto column = column_of(labels);
  if (!column || !std::ranges::binary_search(columns_, *column)) return;
  const auto index = static_cast<std::size_t>(std::ranges::lower_bound(columns_, *column) - columns_.begin());
  const auto& device = config_->devices[column->device];
  const auto source = fmt::format("job={:?},instance={:?}", labels.value("job", ""), labels.value("instance", ""));
  const auto earlier_source = std::exchange(sources[index], source);
  for (const auto& sample : series.at("values")) {
    const auto row = std::llround((sample.at(0).get<double>() - static_cast<double>(stretch_.front().time)) /
                                  static_cast<double>(source_.step));
    double number = 0;
    if (row < 0 || row >= std::ssize(stretch_) ||
        !text::parse_number(sample.at(1).get_ref<const std::string&>(), number) || !std::isfinite(number))
      continue;
    const auto value = panel_value(device.map->points[column->point], labels, number);
    auto& cell = stretch_[static_cast<std::size_t>(row)].values[index];
    if (value && cell && cell != value && earlier_source != source) {
      throw HistoryError(fmt::format("two exporters have a device {:?}; choose with --prometheus.match='{}' or '{}'",
                                     device.name, earlier_source, source));
    }
    if (value) cell = value;
  }
}

// A step without any sample is no row: nobody was watching.
bool PrometheusHistory::next(Row& row) {
  while (taken_ < stretch_.size() || fetched_to_ <= source_.to) {
    if (taken_ == stretch_.size()) fetch_stretch();
    row = stretch_[taken_++];
    if (std::ranges::any_of(row.values, [](const auto& value) { return value.has_value(); })) return true;
  }
  return false;
}

double PrometheusHistory::progress() const {
  return static_cast<double>(fetched_to_ - source_.from) /
         static_cast<double>(source_.to + source_.step - source_.from);
}

}  // namespace cooling::backtest
