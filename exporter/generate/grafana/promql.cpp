#include "exporter/generate/grafana/promql.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>

namespace cooling::generate::grafana {

std::string expand(std::string query, bool fleet) {
  const auto fill = [&](const char* word, const char* text) { boost::replace_all(query, word, text); };
  // The units that should be there: a live exporter's, and for a day a dead one's.
  fill("LISTED", "group by (UNIT) (last_over_time(cooling_device_up{CHOSEN}[1d]) and on (UNIT) EXPECTED)");
  fill("EXPECTED",
       "(cooling_device_up or last_over_time(cooling_device_up[1d])\n"
       "unless on (job, instance) (cooling_device_up or cooling:site:retired))");
  // The units of the last day whose exporter is not being scraped, and the dead exporters that have no such units.
  fill("LOST", "(last_over_time(cooling_device_up{CHOSEN}[1d]) unless on (job, instance) NOT_MISSED)");
  fill("NOT_MISSED", "(cooling_device_up and LIVE or cooling:site:retired)");
  fill("NEVER_ANSWERED", R"((up{EXPORTERS} == 0
and on (job) (last_over_time(cooling_device_up[1d]) or up{job=~"cooling([-_]exporter)?"})
unless on (job, instance) last_over_time(cooling_device_up[1d])))");
  // An exporter older than the findings lacks this series.
  fill("JUDGING", "cooling_findings{EXPORTERS} and on (job, instance) LIVE");
  // The units that were scraped lately. When scrapes stop without a failure, as they do when a remote write stops,
  // Prometheus repeats the last value for five minutes. Two minutes are two scrapes at its default interval.
  fill("SCRAPED", "last_over_time(cooling_device_up{CHOSEN}[2m])");
  fill("LIVE", "last_over_time(cooling_device_up[2m])");
  // The browser's clock sets the time of a query. Samples from half a minute later show that this time is not now.
  fill("LATER", "last_over_time(up[5m] offset -330s)");
  // The rules may page for a unit that looks calm to the exporter: by a site's own threshold, or as its air warms fast.
  fill("CALM", R"(cooling_device_condition{state!~"critical|stalled|bus_down|no_reply"} == 1)");
  fill("PAGING", R"(alertstate="firing", severity="critical")");
  // A finding about a bus, a group or an exporter has no device, and may have no room.
  fill("AROUND", fleet ? "EXPORTERS, room=~`${room:regex}|`, device=~`${device:regex}|`"
                       : "EXPORTERS, device=~`${device:regex}|`");
  // Unless it is told the format, Grafana leaves a quote in a name as it is.
  fill("CHOSEN",
       fleet ? "EXPORTERS, room=~`${room:regex}`, device=~`${device:regex}`" : "EXPORTERS, device=~`${device:regex}`");
  fill("EXPORTERS", fleet ? R"(job=~"$job", instance=~"$instance")" : R"(job="$job", instance="$instance")");
  // Device names may repeat among exporters.
  fill("UNIT", "job, instance, device");
  return query;
}

std::string mean_of_step(std::string_view series) {
  // A step that is shorter than the time between two scrapes may hold no sample.
  return fmt::format("(avg_over_time({0}[$__interval])\nor {0} and on (UNIT) SCRAPED)", series);
}

std::string with_label(std::string_view query, std::string_view label, std::string_view value) {
  return fmt::format(R"(label_replace({}, "{}", "{}", "", ""))", query, label, value);
}

}  // namespace cooling::generate::grafana
