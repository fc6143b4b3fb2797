#include "exporter/metrics/group_series.hpp"

#include "exporter/metrics/site_labels.hpp"

namespace cooling::metrics {

GroupSeries::GroupSeries(const config::Config& config) : groups_(config.groups) {
  for (const auto& group : groups_) {
    // A site may have a label of this name too, and one name twice in a series would void the whole page.
    auto own = group.labels;
    own.erase("group");
    labels_.push_back(label("group", group.name) + own_labels(own));
    labels_with_severity_.push_back(labels_.back() + label("severity", name(group.severity)));
  }
}

void GroupSeries::append(std::string& page, std::span<const health::GroupVerdict> verdicts) const {
  const auto family = [&](std::string_view name, std::string_view help, const auto& labels, auto count) {
    FamilyWriter writer(page, name, help);
    for (std::size_t i = 0; i < groups_.size(); ++i) writer.add(labels[i], "", static_cast<double>(count(i)));
  };
  family("cooling_group_units", "Members of the group.", labels_, [&](auto i) { return groups_[i].members.size(); });
  family("cooling_group_running_units", "Members that read as running, with no alarm that stops their cooling.",
         labels_, [&](auto i) { return verdicts[i].running; });
  family("cooling_group_available_units", "Members that run, or answer with no critical alarm.", labels_,
         [&](auto i) { return verdicts[i].available; });
  family("cooling_group_unseen_units", "Members that may be running: not polled yet, on a dead bus, or not saying.",
         labels_, [&](auto i) { return verdicts[i].unseen; });
  family("cooling_group_min_running_units", "Members that must run.", labels_with_severity_,
         [&](auto i) { return groups_[i].min_running; });

  static const auto states = labels_for("state", health::group_conditions, &health::ConditionWords::name);
  FamilyWriter writer(page, "cooling_group_condition", "1 for the condition that the group is in, 0 for the others.");
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    const auto current = static_cast<std::size_t>(verdicts[i].condition);
    for (std::size_t state = 0; state < states.size(); ++state)
      writer.add(labels_with_severity_[i], states[state], state == current ? 1 : 0);
  }
}

}  // namespace cooling::metrics
