#include "exporter/generate/grafana/promql.hpp"

#include <fmt/format.h>

namespace cooling::generate::grafana {
namespace {

// Two scrapes at Prometheus's default interval.
constexpr int oldest_scrape_seconds = 120;

std::string lately(std::string_view series) {
  return fmt::format("(time() - timestamp({}) < {})", series, oldest_scrape_seconds);
}

// Text passes Grafana, which fills in `$name` and `[[name]]`, then PromQL's quoting, then label_replace's `$1`.
std::string replacement(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    switch (c) {
      case '$': escaped += R"(\x24\x24)"; break;
      case '[': escaped += R"(\x5b)"; break;
      case '"': escaped += R"(\")"; break;
      case '\\': escaped += R"(\\)"; break;
      default: escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  // PromQL takes a literal replacement character for bad UTF-8.
  constexpr std::string_view refused = "\uFFFD";
  for (auto at = escaped.find(refused); at != std::string::npos; at = escaped.find(refused, at))
    escaped.replace(at, refused.size(), R"(\ufffd)");
  return escaped;
}

}  // namespace

Scope Scope::fleet() { return {R"(job=~"$job", instance=~"$instance")", R"(room=~"$room", device=~"$device")"}; }

Scope Scope::one_unit(std::string_view map) {
  return {R"(job="$job", instance="$instance")", fmt::format(R"(device="$device", map="{}")", map)};
}

std::string Scope::series(std::string_view metric, std::string_view matchers) const {
  return exporter_series(metric, fmt::format("{}{}{}", units_, matchers.empty() ? "" : ", ", matchers));
}

std::string Scope::exporter_series(std::string_view metric, std::string_view matchers) const {
  return fmt::format("{}{{{}{}{}}}", metric, exporters_, matchers.empty() ? "" : ", ", matchers);
}

std::string Scope::scraped() const { return lately(series("cooling_device_up")); }

std::string Scope::current(std::string_view expr) const {
  return fmt::format("(({}) and on ({}) {})", expr, unit_key, scraped());
}

std::string Scope::remembered() const { return fmt::format("last_over_time({}[1d])", series("cooling_device_up")); }

std::string Scope::roster() const {
  // A unit whose labels changed is remembered twice, and a join on both would fail the whole query.
  return fmt::format("topk by ({0}) (1, group by ({0}, room, map) ({1} or ({2} unless on (job, instance) {3})))",
                     unit_key, scraped(), remembered(), lately(exporter_series("cooling_device_up")));
}

std::string Scope::named_roster() const {
  return first_of({
      fmt::format(R"((label_join({0}, "name", "", "device") and on (device) count by (device) ({0}) == 1))", roster()),
      fmt::format(R"((label_join({0}, "name", " @ ", "device", "room"))"
                  R"( and on (device, room) count by (device, room) ({0}) == 1 unless on (room) vector(1)))",
                  roster()),
      fmt::format(R"(label_join({}, "name", " @ ", "device", "instance"))", roster()),
  });
}

std::string with_label(std::string_view expr, std::string_view label, std::string_view text, std::string_view where,
                       std::string_view pattern) {
  return fmt::format(R"(label_replace({}, "{}", "{}", "{}", "{}"))", expr, label, replacement(text), where, pattern);
}

std::string first_of(const std::vector<std::string>& choices, std::string_view key) {
  return fmt::format("({})", fmt::join(choices, fmt::format(" or on ({}) ", key)));
}

}  // namespace cooling::generate::grafana
