// Drives the write sequencer: gives it the time, and carries out its actions on the buses and the audit log. One thread
// does that, from the first write on; an exporter that never writes has none.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "exporter/control/audit_log.hpp"
#include "exporter/control/sequencer.hpp"

namespace cooling::site {

class Site;

struct WriteAnswer {
  int status = 0;
  std::string json;
  int retry_after = 0;
};

class Writes {
 public:
  using Respond = std::function<void(WriteAnswer)>;

  // Reads the audit log back.
  explicit Writes(std::shared_ptr<const Site> site);
  ~Writes() { close(); }

  // Returns at once, and answers from any thread.
  void submit(control::WriteRequest request, Respond respond);
  // From its return on, no frame leaves by the old site's rules.
  void reload(std::shared_ptr<const Site> site);
  // From its return on, no frame leaves for these devices.
  void set_maintenance(control::InMaintenance devices);
  // Answers the writes under way, and takes no more. The site must have stopped.
  void close();

  // Is shown each write of a token just before it is sent, with no outcome yet, and again at its answer. It is called
  // on the writes' thread with no lock held. Set it before the first write.
  using Observer = std::function<void(const control::Write&, const control::Outcome*)>;
  void observe(Observer observer) { observer_ = std::move(observer); }

  control::WriteCounts counts() const;
  control::AuditLogState audit_log() const;

 private:
  // An action, with the site whose configuration it points into.
  struct Task {
    control::action::Action action;
    std::shared_ptr<const Site> site;
  };

  template <class Event>
  void feed_sequencer(Event event);
  void advance();
  void queue_actions();
  void recover();
  void seek_older_offs(const Site& site, const std::stop_token& stop);
  void start_thread();
  void run();
  std::string next_id();

  void carry_out(control::action::Read& read, const Site& site);
  void carry_out(control::action::Audit& sending, const Site& site);
  void carry_out(control::action::Send& send, const Site& site);
  static void carry_out(control::action::Release& release, const Site& site);
  void carry_out(control::action::Answer& answer, const Site& site);
  void carry_out(control::action::Settled& settled, const Site& site);
  void log_anonymous(const control::action::Answer& answer);
  std::optional<std::string> append(const config::Config& config, std::string line);

  mutable std::mutex mutex_;  // for the sequencer and the tasks; never held during I/O
  std::condition_variable changed_;
  std::shared_ptr<const Site> site_;
  control::Sequencer sequencer_;
  bool recovered_ = false;
  bool closed_ = false;
  std::deque<Task> tasks_;
  std::deque<Task> results_;                // wait for the other tasks, so that their lines delay no frame
  std::map<std::string, Respond> waiting_;  // by id
  std::int64_t last_id_ = 0;
  control::WriteCounts counts_;
  control::AuditLogState audit_log_;
  control::AnonymousLines anonymous_;  // the thread's own
  Observer observer_;
  std::thread thread_;
  std::jthread older_offs_;
};

}  // namespace cooling::site
