// The text of /metrics for one site, from a state of that site.
#pragma once

#include <atomic>

#include "exporter/metrics/group_series.hpp"
#include "exporter/metrics/point_info.hpp"
#include "exporter/metrics/polling_series.hpp"
#include "exporter/metrics/verdict_series.hpp"
#include "exporter/site/watch.hpp"

namespace cooling::metrics {

class Page {
 public:
  explicit Page(std::shared_ptr<const site::Site> site);

  const std::shared_ptr<const site::Site>& site() const { return site_; }
  // Appends to `page`, whose memory may be an earlier page's.
  std::string whole(std::string page, const site::State& state, const control::WriteCounts& writes,
                    control::AuditLogState audit_log, bool last_reload_successful) const;
  std::string of_device(const site::State& state, const config::Device& device,
                        const control::WriteCounts& writes) const;
  std::string of_groups(const site::State& state) const;

 private:
  std::shared_ptr<const site::Site> site_;
  RegisterSeries registers_;
  PollingSeries polling_;
  VerdictSeries verdicts_;
  GroupSeries groups_;
  PointInfo point_info_;
  mutable std::atomic<std::size_t> last_size_;  // so that the next page is allocated once
};

}  // namespace cooling::metrics
