// The findings about one device, group or bus, or about the exporter. A detector tells it what is true now; it applies
// the delays of the table of kinds and the site's own severities.
#pragma once

#include "exporter/config/config.hpp"
#include "exporter/health/flapping.hpp"

namespace cooling::health {

// Nothing while it cannot be told. A finding that fires then holds, and one that is pending starts its delay afresh,
// unless only a short restart is the cause.
using Truth = std::optional<bool>;

// Which of a subject's findings is meant. The names must outlive the ledger.
struct Key {
  Key(Kind kind, std::string_view its_point = {}, std::string_view its_detail = {})
      : row(&row_of(kind)), point(its_point), detail(its_detail) {}

  const KindRow* row;
  std::string_view point;
  std::string_view detail;
  std::string_view level;                 // of a threshold: "warning" or "critical"
  std::optional<map::Severity> severity;  // where it is not the row's
  bool is_confirmed = true;               // otherwise its delay runs, but it waits for a second reading
};

class Ledger {
 public:
  struct Entry {
    Finding finding;
    TimePoint began;
    TimePoint last_true;
    bool is_due = false;                   // its delay is over
    bool is_off = false;                   // the site has switched it off
    bool is_inherited = false;             // it began before the last restart
    bool is_resumed = false;               // and nobody could tell since
    std::string suppressor;                // "maintenance" or "shelf"
    bool has_started = false;              // as a computed warning
    std::optional<TimePoint> flaps_until;  // it has started too often, and cannot end before this
    std::optional<TimePoint> explained_at;
    std::optional<TimePoint> told_at;

    void remember(const Memo& memo);
    bool flaps() const { return flaps_until && is_computed_warning(finding); }
  };

  Ledger(About about, std::size_t subject, config::Judging judging);
  void remember(const Memo& memo);

  // Comes before the detectors speak.
  void advance(TimePoint now);
  // Gives the finding while it is true, so that the detector can say more in its title.
  Finding* tell(const Key& key, Truth truth);
  // For a kind that fires at an event, and lingers after it.
  Finding* tell_event(const Key& key, bool happened);
  // Ends whatever no detector has spoken of at this time: a reload has taken its point away.
  void close_round();
  // Comes last, once each finding has its state.
  void count_starts();

  bool is_due(const Key& key) const;
  // For how long the subject has been watched, reloads and remembered restarts included.
  Duration age() const { return now_ - began_.value_or(now_); }
  const config::Judging& judging() const { return judging_; }
  std::vector<Entry>& entries() { return entries_; }
  void list_undecided(std::vector<Undecided>& list) const;

 private:
  Entry begin(const Key& key) const;
  void describe(Entry& entry, const Key& key) const;
  void note_decision(const Key& key, bool decided);

  About about_;
  std::size_t subject_;
  config::Judging judging_;
  std::vector<Entry> entries_;
  Flapping flapping_;
  std::vector<Key> undecided_;  // ever since the first round
  bool is_first_round_ = true;
  std::optional<TimePoint> began_;
  TimePoint now_;
};

}  // namespace cooling::health
