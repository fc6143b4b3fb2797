#include "exporter/memory/store.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include <condition_variable>
#include <deque>
#include <mutex>

#include "exporter/memory/keeper.hpp"

namespace cooling::memory {

class Store::Worker {
 public:
  using Clock = std::chrono::steady_clock;
  // A commit or a query.
  struct Request {
    std::function<void(Keeper&)> run;
    std::function<void(const std::string&)> failed;
  };

  explicit Worker(StoreOptions options) : options_(options), keeper_(std::move(options)) {}

  void run() {
    pthread_setname_np(pthread_self(), "storage");
    std::unique_lock lock(mutex_);
    for (bool last = false; !last;) {
      const auto has_news = [this] { return !is_blocked_ && !waiting_.empty(); };
      changed_.wait_until(lock, next_look_, [&] { return stopping_ || has_news() || !requests_.empty(); });
      last = stopping_ && requests_.empty();
      if (last || has_news() || Clock::now() >= next_look_) save(lock);
      if (!requests_.empty()) answer(lock);
    }
    lock.unlock();
    keeper_.close();
    lock.lock();
    stopped_ = true;
    changed_.notify_all();
  }

  // False if the thread hangs.
  bool stop() {
    std::unique_lock lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
    const bool stopped = changed_.wait_for(lock, std::chrono::seconds(5), [this] { return stopped_; });
    if (const auto left = waiting_.events.size() + events_in_hand_; left > 0)
      spdlog::error("storage: {} events could not be saved, and are only in this log", left);
    return stopped;
  }

  std::optional<Saved> take_saved(Duration longest_wait) {
    std::unique_lock lock(mutex_);
    if (longest_wait > Duration{}) changed_.wait_for(lock, longest_wait, [this] { return tried_; });
    return std::exchange(saved_, std::nullopt);
  }

  void record(Batch batch) {
    const std::lock_guard lock(mutex_);
    waiting_.append(std::move(batch));
    trim();
    changed_.notify_all();
  }

  void request(Request request) {
    std::unique_lock lock(mutex_);
    const bool hangs = is_hanging();
    if (!hangs && requests_.size() < most_waiting_requests) {
      requests_.push_back(std::move(request));
      changed_.notify_all();
      return;
    }
    lock.unlock();
    request.failed(hangs ? status().failure : "too many requests are waiting for the disk");
  }

  StoreStatus status() const {
    const std::lock_guard lock(mutex_);
    return {!options_.folder.empty(),
            is_hanging() ? (options_.folder / database_name).string() + ": the disk does not answer" : failure_,
            waiting_.events.size() + events_in_hand_, lost_, generation_};
  }

 private:
  bool is_hanging() const {
    return !options_.folder.empty() && busy_since_ && Clock::now() - *busy_since_ > options_.patience;
  }

  // The earliest events are kept, since they tell how the trouble began.
  void trim() {
    if (const auto room = most_waiting_events - events_in_hand_; waiting_.events.size() > room) {
      lost_ += waiting_.events.size() - room;
      waiting_.events.resize(room);
    }
    std::size_t rows = 0;
    std::erase_if(waiting_.samples,
                  [&](const Samples& some) { return (rows += some.tallies.size()) > most_waiting_rows; });
    if (waiting_.settings.size() > most_waiting_rows) {
      waiting_.settings.resize(most_waiting_rows);
      lost_settings_ = true;
    }
  }

  void save(std::unique_lock<std::mutex>& lock) {
    auto batch = std::exchange(waiting_, {});
    events_in_hand_ = batch.events.size();
    const auto lost = lost_;
    busy_since_ = Clock::now();
    lock.unlock();
    auto outcome = keeper_.save(batch, lost);
    lock.lock();
    busy_since_.reset();
    events_in_hand_ = 0;
    is_blocked_ = !outcome.stored;
    if (is_blocked_) {
      batch.append(std::move(waiting_));
      waiting_ = std::move(batch);
      trim();
    }
    if (outcome.is_other_file || (outcome.stored && std::exchange(lost_settings_, false))) ++generation_;
    if (outcome.saved) saved_ = std::move(outcome.saved);
    failure_ = std::move(outcome.failure);
    tried_ = true;
    const auto pause = options_.folder.empty() ? std::chrono::hours(1) : options_.check_interval;
    next_look_ = Clock::now() + (outcome.has_more_to_do ? Duration{} : pause);
    changed_.notify_all();
  }

  void answer(std::unique_lock<std::mutex>& lock) {
    {
      const auto request = std::move(requests_.front());
      requests_.pop_front();
      busy_since_ = Clock::now();
      lock.unlock();
      try {
        request.run(keeper_);
      } catch (const std::exception& error) {
        request.failed(error.what());
      }
    }
    lock.lock();
    busy_since_.reset();
  }

  const StoreOptions options_;
  Keeper keeper_;  // the thread's own

  mutable std::mutex mutex_;  // never held during I/O
  std::condition_variable changed_;
  Batch waiting_;
  std::size_t events_in_hand_ = 0;
  std::deque<Request> requests_;
  std::optional<Saved> saved_;
  std::string failure_;
  std::optional<TimePoint> busy_since_;
  TimePoint next_look_ = Clock::now();
  std::uint64_t lost_ = 0;
  std::uint64_t generation_ = 0;
  bool lost_settings_ = false;
  bool is_blocked_ = false;  // the last save failed, so the next waits for its turn
  bool tried_ = false;
  bool stopping_ = false;
  bool stopped_ = false;
};

Store::Store(StoreOptions options)
    : worker_(std::make_shared<Worker>(std::move(options))), thread_([worker = worker_] { worker->run(); }) {}

Store::~Store() { worker_->stop() ? thread_.join() : thread_.detach(); }

std::optional<Saved> Store::take_saved(Duration longest_wait) { return worker_->take_saved(longest_wait); }

void Store::record(Batch batch) {
  for (const auto& event : batch.events) log_event(event);
  worker_->record(std::move(batch));
}

void Store::commit(Batch batch, const Done& done) {
  if (const auto now = status(); !now.is_up()) {
    done(now.on_disk ? now.failure : "the exporter has no --storage.path");
    return;
  }
  worker_->request({[batch = std::move(batch), done](Keeper& keeper) {
                      keeper.commit(batch);
                      for (const auto& event : batch.events) log_event(event);
                      done(std::nullopt);
                    },
                    done});
}

void Store::ask(std::function<void(Connection&)> query, std::function<void(const std::string&)> failed,
                Samples unsaved) {
  worker_->request(
      {[query = std::move(query), unsaved = std::move(unsaved)](Keeper& keeper) { keeper.read(query, unsaved); },
       std::move(failed)});
}

StoreStatus Store::status() const { return worker_->status(); }

}  // namespace cooling::memory
