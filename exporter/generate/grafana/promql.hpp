// Builds the dashboards' queries. A unit is known by job, instance and device together, since names may repeat.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cooling::generate::grafana {

// The units that a dashboard's filters choose.
class Scope {
 public:
  static Scope fleet();
  static Scope one_unit(std::string_view map);

  // `metric{…}` for these units, and for all that their exporters serve.
  std::string series(std::string_view metric, std::string_view matchers = {}) const;
  std::string exporter_series(std::string_view metric, std::string_view matchers = {}) const;

  // A series for each unit that was scraped lately. When scrapes stop without a failure, as they do when Prometheus
  // or a remote write stops, Prometheus would otherwise repeat the last value for five minutes.
  std::string scraped() const;
  // `expr` for those units alone.
  std::string current(std::string_view expr) const;
  // A series for each unit of the last day.
  std::string remembered() const;
  // A 1 for each unit that should be there, with its `room` and `map`: a live exporter's, and a dead one's last.
  std::string roster() const;
  // The same with a `name`: the device's, and where that repeats its room or else its exporter too.
  std::string named_roster() const;

 private:
  Scope(std::string exporters, std::string units) : exporters_(std::move(exporters)), units_(std::move(units)) {}

  std::string exporters_;
  std::string units_;
};

constexpr std::string_view unit_key = "job, instance, device";

// `expr` with `label` set to any text: on every series, or on those whose label `where` matches `pattern`.
std::string with_label(std::string_view expr, std::string_view label, std::string_view text,
                       std::string_view where = {}, std::string_view pattern = {});

// Every series of the first, then those of each next one whose `key` is still missing.
std::string first_of(const std::vector<std::string>& choices, std::string_view key = unit_key);

}  // namespace cooling::generate::grafana
