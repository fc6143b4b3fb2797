#include "exporter/metrics/finding_series.hpp"

#include <fmt/ranges.h>

#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {
namespace {

using health::Finding;
using health::Subject;

// A site may have a label of one of these names too, and one name twice in a series would void the whole page.
constexpr std::array info_labels{"id", "title", "title_zh", "check", "check_zh", "suppressed_by", "spares", "ending"};
constexpr std::size_t most_spares_named = 8;

std::string subject_labels(const config::Config& config, health::Kind kind, std::size_t subject, std::string_view point,
                           std::span<const char* const> taken = {}) {
  auto text = label("finding", name(kind));
  config::Labels own;
  switch (row_of(kind).subject) {
    case Subject::device: {
      const auto& device = config.devices[subject];
      text += label("device", device.name) + label("map", device.map->name) +
              label("bus", config.buses[device.bus].settings.name);
      own = device.labels;
      break;
    }
    case Subject::bus:
      text += label("bus", config.buses[subject].settings.name);
      own = config.buses[subject].labels;
      break;
    case Subject::group:
      text += label("group", config.groups[subject].name);
      own = config.groups[subject].labels;
      own.erase("group");
      break;
    case Subject::exporter: break;
  }
  own.erase("finding");
  for (const auto* name : taken) own.erase(name);
  return text + own_labels(own) + (point.empty() ? "" : label("point", point));
}

std::string labels_of(const config::Config& config, const Finding& finding, std::span<const char* const> taken = {}) {
  return subject_labels(config, finding.kind, finding.subject, finding.about.point, taken) +
         label("severity", name(finding.severity)) +
         (finding.detail.empty() ? "" : label(row_of(finding.kind).detail_label, finding.detail));
}

std::string words_of(const Finding& finding) {
  const auto spares = std::span(finding.spares).first(std::min(finding.spares.size(), most_spares_named));
  return label("state", name(finding.state)) + label("id", finding.id) + label("title", finding.title.en) +
         label("title_zh", finding.title.zh) + label("check", finding.check.en) + label("check_zh", finding.check.zh) +
         label("suppressed_by", finding.suppressed_by) + label("spares", fmt::format("{}", fmt::join(spares, ", "))) +
         label("ending", finding.is_ending ? "true" : "");
}

}  // namespace

void append_findings(std::string& page, const site::State& state, const config::Device* only) {
  const auto& config = state.config();
  const auto is_shown = [&](health::Kind kind, std::size_t subject) {
    const auto about = row_of(kind).subject;
    return only == nullptr || (about == Subject::device && &config.devices[subject] == only) ||
           (about == Subject::bus && subject == only->bus);
  };
  std::array<std::size_t, map::severity_names.size()> counts{};
  FamilyWriter firing(page, "cooling_finding", "1 for each finding that someone should be told of; absent otherwise.");
  for (const auto& finding : state.findings) {
    if (finding.state != health::State::firing || !is_shown(finding.kind, finding.subject)) continue;
    firing.add(labels_of(config, finding), "", 1);
    ++counts.at(static_cast<std::size_t>(finding.severity));
  }
  FamilyWriter info(page, "cooling_finding_info",
                    "Each finding in any state, in words; the Unix time since which it is true.");
  for (const auto& finding : state.findings) {
    if (is_shown(finding.kind, finding.subject))
      info.add(labels_of(config, finding, info_labels), words_of(finding),
               static_cast<double>(std::chrono::system_clock::to_time_t(finding.since)));
  }
  FamilyWriter undecided(page, "cooling_finding_undecided",
                         "1 while an exporter that has started afresh cannot tell yet whether this is true.");
  for (const auto& [kind, subject, point] : state.undecided) {
    if (is_shown(kind, subject)) undecided.add(subject_labels(config, kind, subject, point), "", 1);
  }
  FamilyWriter totals(page, "cooling_findings", "How many findings fire.");
  for (std::size_t i = 0; i < counts.size(); ++i)
    totals.add(label("severity", map::severity_names.at(i)), "", static_cast<double>(counts.at(i)));
}

}  // namespace cooling::metrics
