#include "exporter/health/upkeep.hpp"

#include <fmt/format.h>

namespace cooling::health {

void UpkeepJudge::remember(const Memo& memo) {
  memo.keep("findings", ledger_);
  memo.keep("audit_log_failures", audit_log_failures_);
  memo.keep("audit_line_lost_at", audit_line_lost_at_);
  for (const auto& key : memo["writes"].keys()) writes_.try_emplace(key);
  for (auto& [key, count] : writes_) memo["writes"].keep(key, count);
}

void UpkeepJudge::judge(const Upkeep& upkeep, TimePoint now) {
  constexpr Duration lost_line_counts_for = 1h;
  ledger_.advance(now);
  ledger_.tell(Kind::reload_failed, upkeep.reload_failed);
  if (auto* finding = ledger_.tell(Kind::storage_failing, !upkeep.storage_failure.empty())) {
    const auto& title = row_of(Kind::storage_failing).title;
    finding->title = {fmt::format("{}: {}", title.en, upkeep.storage_failure),
                      fmt::format("{}：{}", title.zh, upkeep.storage_failure)};
  }
  if (!has_audit_log_) return;
  if (audit_log_failures_.rise_to(upkeep.audit_log_failures) > 0) audit_line_lost_at_ = now;
  const bool fails = !upkeep.audit_log_up || (audit_line_lost_at_ && now - *audit_line_lost_at_ < lost_line_counts_for);
  ledger_.tell(Kind::audit_log_failing, fails || ledger_.age() >= lost_line_counts_for ? Truth(fails) : std::nullopt);
}

void UpkeepJudge::judge_writes(const config::Device& device, const Upkeep& upkeep, Ledger& its_ledger) {
  const auto found = upkeep.writes.find(device.name);
  if (found == upkeep.writes.end() && device.writable.empty()) return;
  const auto counts = found == upkeep.writes.end() ? Upkeep::UnconfirmedWrites{} : found->second;
  for (const auto& [result, count] : {std::pair("unknown", counts.unknown), std::pair("mismatch", counts.mismatch)}) {
    const bool happened = writes_[result + (' ' + device.name)].rise_to(count) > 0;
    if (auto* finding = its_ledger.tell_event({Kind::write_unconfirmed, {}, result}, happened))
      finding->title = {fmt::format("A write ended as {}", result), fmt::format("一次写入的结果为 {}", result)};
  }
}

void detect_changed_settings(const config::Device& device, const Upkeep& upkeep, Ledger& its_ledger) {
  // An exporter that remembers nothing cannot rule out a change from just before its start.
  const bool knows = its_ledger.age() >= row_of(Kind::setting_changed).hold;
  its_ledger.tell(Kind::setting_changed, knows ? Truth(false) : std::nullopt);
  for (const auto& change : upkeep.changed_settings) {
    const auto* point = change.device == device.name ? device.map->find(change.point) : nullptr;
    if (point != nullptr) its_ledger.tell({Kind::setting_changed, point->name}, true)->title = change.title;
  }
}

}  // namespace cooling::health
