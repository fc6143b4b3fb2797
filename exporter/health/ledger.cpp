#include "exporter/health/ledger.hpp"

#include <fmt/format.h>

#include <cctype>

namespace cooling::health {
namespace {

// From the last save, which a kill leaves up to 5 minutes old. After a longer gap, such as a power cut from which the
// units are still booting, a delay begins again.
constexpr Duration longest_restart = 7min;

// "alarm.crac-1.water_leak". Any other byte of a name is spelled as ~ and two hex digits.
std::string id_of(std::initializer_list<std::string_view> parts) {
  std::string id;
  for (const auto part : parts) {
    if (!part.empty() && !id.empty()) id += '.';
    for (const auto c : part) {
      const auto byte = static_cast<unsigned char>(c);
      const bool plain = byte < 0x80 && (std::isalnum(byte) != 0 || c == '-' || c == '_');
      id += plain ? std::string(1, c) : fmt::format("~{:02x}", byte);
    }
  }
  return id;
}

bool is_about(const Ledger::Entry& entry, const Key& key) {
  const auto& finding = entry.finding;
  // An alarm that an edited map calls a summary is the same alarm.
  return finding.kind == key.row->kind && finding.about.point == key.point && finding.level == key.level &&
         (finding.kind == Kind::alarm || finding.detail == key.detail);
}

}  // namespace

void Ledger::Entry::remember(const Memo& memo) {
  std::string kind(name(finding.kind));
  memo.keep("kind", kind);
  const auto* row = row_named(kind);
  finding.kind = row != nullptr ? row->kind : Kind::alarm;
  auto since = std::chrono::duration_cast<Duration>(finding.since.time_since_epoch());
  memo.keep("since", since);
  finding.since = WallTime(std::chrono::duration_cast<WallTime::duration>(since));
  memo.keep("id", finding.id);
  memo.keep("point", finding.about.point);
  memo.keep("detail", finding.detail);
  memo.keep("level", finding.level);
  memo.keep("title", finding.title.en);
  memo.keep("title_zh", finding.title.zh);
  memo.keep("check", finding.check.en);
  memo.keep("check_zh", finding.check.zh);
  memo.keep("suppressed_by", finding.suppressed_by);
  memo.keep("is_ending", finding.is_ending);
  memo.keep("began", began);
  memo.keep("last_true", last_true);
  memo.keep("is_due", is_due);
  memo.keep("suppressor", suppressor);
  memo.keep("has_started", has_started);
  memo.keep("flaps_until", flaps_until);
  memo.keep("explained_at", explained_at);
  memo.keep("is_inherited", is_inherited);
  if (memo.is_for_restart() && !memo.is_saving()) is_inherited = is_resumed = true;
}

Ledger::Ledger(About about, std::size_t subject, config::Judging judging)
    : about_(std::move(about)), subject_(subject), judging_(std::move(judging)) {}

void Ledger::remember(const Memo& memo) {
  memo.keep("began", began_);
  memo.keep("entries", entries_);
  memo.keep("flapping", flapping_);
  for (auto& entry : entries_) {
    entry.finding.about = {about_.device, entry.finding.about.point, about_.group, about_.bus};
    entry.finding.subject = subject_;
  }
}

void Ledger::advance(TimePoint now) {
  now_ = now;
  began_ = began_.value_or(now);
}

Finding* Ledger::tell(const Key& key, Truth truth) {
  auto entry = std::ranges::find_if(entries_, [&](const Entry& one) { return is_about(one, key); });
  if (entry == entries_.end() && truth == true) entry = entries_.insert(entry, begin(key));
  if (entry == entries_.end()) {
    note_decision(key, truth.has_value());
    return nullptr;
  }
  if (entry->told_at != now_) describe(*entry, key);
  if (truth == true) {
    entry->last_true = now_;
    entry->is_due = entry->is_due || (key.is_confirmed && now_ - entry->began >= key.row->delay);
  }
  if (truth) entry->finding.is_ending = !*truth;
  if (truth) entry->is_resumed = false;
  note_decision(key, truth == false || entry->is_due);
  if (truth == true) return &entry->finding;
  const auto lasts = truth ? key.row->linger : std::min(key.row->hold, judging_.hold);
  const auto quiet = now_ - entry->last_true;
  if (entry->flaps() && (quiet < Flapping::calm || now_ <= *entry->flaps_until)) return nullptr;
  const bool awaits_first_poll = entry->is_resumed && quiet < longest_restart;
  if (entry->is_due ? quiet >= lasts : !awaits_first_poll) entries_.erase(entry);
  return nullptr;
}

// An event from just before our start would still be lingering.
Finding* Ledger::tell_event(const Key& key, bool happened) {
  const bool knows = happened || is_due(key) || age() >= key.row->linger;
  return tell(key, knows ? Truth(happened) : std::nullopt);
}

Ledger::Entry Ledger::begin(const Key& key) const {
  const auto& subject = !about_.device.empty() ? about_.device : about_.group.empty() ? about_.bus : about_.group;
  const auto& row = *key.row;
  return {.finding = {.id = id_of({row.name, subject, key.point, key.level, row.kind == Kind::alarm ? "" : key.detail}),
                      .kind = row.kind,
                      .about = {about_.device, std::string(key.point), about_.group, about_.bus},
                      .subject = subject_,
                      .level = std::string(key.level),
                      .title = text_of(row.title),
                      .check = text_of(row.check)},
          .began = now_};
}

// A reload may have changed any of this.
void Ledger::describe(Entry& entry, const Key& key) const {
  const auto severity = judging_.severity_of(key.row->name, key.point, key.severity.value_or(key.row->severity));
  entry.finding.severity = severity.value_or(map::Severity::info);
  entry.finding.detail = key.detail;
  entry.is_off = !severity;
  entry.told_at = now_;
}

void Ledger::note_decision(const Key& key, bool decided) {
  if (undecided_.empty() && !is_first_round_) return;
  const auto found = std::ranges::find_if(undecided_, [&](const Key& other) {
    return other.row == key.row && other.point == key.point && other.detail == key.detail && other.level == key.level;
  });
  if (found == undecided_.end() && !decided && is_first_round_)
    undecided_.push_back(key);
  else if (found != undecided_.end() && decided)
    undecided_.erase(found);
}

void Ledger::close_round() {
  std::erase_if(entries_, [this](const Entry& entry) { return entry.told_at != now_; });
  is_first_round_ = false;
  if (undecided_.empty() || age() >= judging_.hold) undecided_ = std::vector<Key>();
}

void Ledger::count_starts() {
  for (auto& entry : entries_) {
    const bool fires = entry.finding.state == State::firing && is_computed_warning(entry.finding);
    if (fires && !entry.has_started) entry.flaps_until = flapping_.note_start(entry.finding, now_);
    entry.has_started = fires;
  }
}

bool Ledger::is_due(const Key& key) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return entry.is_due && is_about(entry, key); });
}

void Ledger::list_undecided(std::vector<Undecided>& list) const {
  const auto first = static_cast<std::ptrdiff_t>(list.size());
  for (const auto& key : undecided_) {
    const Undecided one{key.row->kind, subject_, std::string(key.point)};
    const bool is_on = judging_.severity_of(key.row->name, key.point, key.row->severity).has_value();
    if (is_on && std::find(list.begin() + first, list.end(), one) == list.end()) list.push_back(one);
  }
}

}  // namespace cooling::health
