#include "exporter/site/writes.hpp"

#include <spdlog/spdlog.h>

#include "exporter/site/site.hpp"

namespace cooling::site {
namespace {

namespace action = control::action;
using control::answer_text;
using control::audit_line;
using control::Reading;

// Leaves room within the second that a large audit log may add to the start.
constexpr Duration longest_recovery = std::chrono::milliseconds(500);

control::WallTime wall_clock() { return std::chrono::system_clock::now(); }

std::shared_ptr<const config::Config> config_of(const std::shared_ptr<const Site>& site) {
  return {site, &site->config()};
}

Reading reading_of(bus::RequestResult result) {
  using enum Reading::Status;
  return {result.done         ? read
          : result.unanswered ? unanswered
                              : failed,
          std::move(result.cause), std::move(result.values)};
}

// What a snapshot can answer in place of the bus.
std::optional<Reading> from_snapshot(const action::Read& read, const Site& site) {
  if (read.source == action::Read::Source::bus) return std::nullopt;
  const auto snapshot = site.worker(read.device->bus).snapshot().devices[read.device->position];
  if (snapshot->tried && !snapshot->up) return Reading{.status = Reading::Status::down};
  if (read.source == action::Read::Source::polls) return Reading{.values = snapshot->values};
  return std::nullopt;
}

// Gives whether there is any.
bool log_pending_offs(control::History& history) {
  bool any = false;
  for (const auto& [key, point] : history.points()) {
    if (!point.has_pending_off()) continue;
    any = true;
    spdlog::warn(R"({} of "{}" was told "off" and not seen to stop; interlocks count it as stopped)", key.second,
                 point.device_name);
  }
  return any;
}

}  // namespace

Writes::Writes(std::shared_ptr<const Site> site) : site_(std::move(site)), sequencer_(config_of(site_)) {
  const std::lock_guard lock(mutex_);
  recover();
}

template <class Event>
void Writes::feed_sequencer(Event event) {
  const std::lock_guard lock(mutex_);
  advance();
  event();
  queue_actions();
  changed_.notify_one();
}

void Writes::advance() {
  sequencer_.advance(std::chrono::steady_clock::now(), std::chrono::system_clock::to_time_t(wall_clock()));
}

void Writes::queue_actions() {
  for (auto& next : sequencer_.take_actions()) {
    const bool is_result = holds_alternative<action::Answer>(next) || holds_alternative<action::Settled>(next);
    (is_result ? results_ : tasks_).push_back({std::move(next), site_});
  }
}

// Once, when [writes] first appears. Until then no write was admitted, so the history is empty.
void Writes::recover() {
  const auto& config = site_->config();
  if (!config.writes || std::exchange(recovered_, true)) return;
  const auto began = std::chrono::steady_clock::now();
  control::Recovery recovery(config, began, wall_clock());
  const bool whole = read_back_log(config.writes->audit_log, recovery,
                                   [&] { return std::chrono::steady_clock::now() < began + longest_recovery; });
  auto history = recovery.history();
  const bool to_watch = !whole || log_pending_offs(history);
  sequencer_.restore(std::move(history), whole);
  try {
    if (!whole)
      older_offs_ = std::jthread([this, site = site_](const std::stop_token& stop) { seek_older_offs(*site, stop); });
    if (to_watch) start_thread();
  } catch (const std::system_error& error) {
    // A reload is past the point where it could fail. Until a restart, the guards err on the side of refusing.
    spdlog::error("cannot start a thread for writes: {}", error.what());
  }
}

// For a log too large to be read at start, while polling has begun.
void Writes::seek_older_offs(const Site& site, const std::stop_token& stop) {
  const auto& config = site.config();
  control::Recovery recovery(config, std::chrono::steady_clock::now(), wall_clock());
  recovery.seek_only_offs();
  if (!read_back_log(config.writes->audit_log, recovery, [&] { return !stop.stop_requested(); })) return;
  auto history = recovery.history();
  log_pending_offs(history);
  feed_sequencer([&] { sequencer_.add_older_offs(std::move(history)); });
  spdlog::info("the audit log {} has been read back; rotate it, for a quicker start",
               config.writes->audit_log.string());
}

void Writes::start_thread() {
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
}

void Writes::submit(control::WriteRequest request, Respond respond) {
  bool taken = false;
  feed_sequencer([&] {
    if (closed_) return;
    start_thread();
    auto id = next_id();
    waiting_.emplace(id, respond);
    sequencer_.request(std::move(id), std::move(request));
    taken = true;
  });
  if (!taken) respond({503, answer_text(action::Answer{.outcome = control::not_sent("the exporter is stopping")})});
}

void Writes::reload(std::shared_ptr<const Site> site) {
  feed_sequencer([&] {
    site_.swap(site);
    sequencer_.reload(config_of(site_));
    recover();
  });
}

void Writes::set_maintenance(control::InMaintenance devices) {
  feed_sequencer([&] { sequencer_.set_maintenance(std::move(devices)); });
}

void Writes::close() {
  feed_sequencer([&] {
    closed_ = true;
    sequencer_.stop();
  });
  older_offs_ = {};
  if (thread_.joinable()) thread_.join();
}

void Writes::run() {
  for (;;) {
    std::unique_lock lock(mutex_);
    advance();
    queue_actions();
    auto& queue = tasks_.empty() ? results_ : tasks_;
    if (queue.empty()) {
      if (closed_ && sequencer_.is_idle()) return;
      const auto next = sequencer_.next_time();
      next == TimePoint::max() ? changed_.wait(lock) : static_cast<void>(changed_.wait_until(lock, next));
      continue;
    }
    auto task = std::move(queue.front());
    queue.pop_front();
    lock.unlock();
    try {
      std::visit([&](auto& next) { this->carry_out(next, *task.site); }, task.action);
    } catch (const std::exception& error) {
      spdlog::error("internal error: {}", error.what());
    }
  }
}

void Writes::carry_out(action::Read& read, const Site& site) {
  const auto ticket = read.ticket;
  if (const auto reading = from_snapshot(read, site)) {
    feed_sequencer([&] { sequencer_.read(ticket, *reading); });
    return;
  }
  const auto report = [this, ticket](bus::RequestResult result) {
    feed_sequencer([&] { sequencer_.read(ticket, reading_of(std::move(result))); });
  };
  site.post(read.device->bus, {.device = read.device->position,
                               .points = std::move(read.points),
                               .expires = read.expires,
                               .urgent = read.urgent,
                               .keep_line = read.keep_line,
                               .report = report});
}

void Writes::carry_out(action::Audit& sending, const Site& site) {
  const auto failure = append(site.config(), audit_line(sending, wall_clock()));
  if (observer_ && !failure) observer_(sending.write, nullptr);
  feed_sequencer([&] { sequencer_.audited(sending.ticket, failure); });
}

void Writes::carry_out(action::Send& send, const Site& site) {
  const auto ticket = send.ticket;
  const auto may_send = [this, ticket] {
    bool allowed = false;
    feed_sequencer([&] { allowed = sequencer_.may_send(ticket); });
    return allowed;
  };
  const auto report = [this, ticket](const bus::RequestResult& result) {
    feed_sequencer([&] { sequencer_.sent(ticket, result); });
  };
  site.post(send.device->bus, {.device = send.device->position,
                               .writes = std::move(send.frames),
                               .expires = send.expires,
                               .may_send = may_send,
                               .report = report});
}

void Writes::carry_out(action::Release& release, const Site& site) { site.release_line(release.device->bus); }

void Writes::carry_out(action::Answer& answer, const Site& /*site*/) {
  const auto& write = answer.write;
  const auto& outcome = answer.outcome;
  if (write.token == nullptr) {
    log_anonymous(answer);
  } else if (answer.audited) {
    append(*write.config, audit_line(answer, wall_clock()));
    if (observer_) observer_(write, &outcome);
    spdlog::log(outcome.status == 200 ? spdlog::level::info : spdlog::level::warn,
                R"(write to {:.200} of "{:.200}" by token "{}" from {}: {}: {})", write.request.point,
                write.request.device, write.token->name, write.request.client, outcome.code, outcome.message);
  }
  std::unique_lock lock(mutex_);
  if (write.config->find(write.request.device) != nullptr)
    ++counts_[write.request.device].at(static_cast<std::size_t>(outcome.result));
  const auto respond = std::move(waiting_.extract(write.id).mapped());
  lock.unlock();
  respond({outcome.status, answer_text(answer), outcome.retry_after});
}

void Writes::carry_out(action::Settled& settled, const Site& site) {
  spdlog::info(R"(the earlier "off" to {} of "{}" is settled)", settled.point, settled.device);
  if (site.config().writes) append(site.config(), audit_line(settled, wall_clock()));
}

void Writes::log_anonymous(const action::Answer& answer) {
  const auto& config = *answer.write.config;
  const auto left_out = config.writes ? anonymous_.allow(std::chrono::steady_clock::now()) : std::nullopt;
  if (!left_out) return;
  std::error_code missing;
  if (file_size(config.writes->audit_log, missing) < control::AnonymousLines::size_limit || missing)
    append(config, audit_line(answer, wall_clock(), *left_out));
}

std::optional<std::string> Writes::append(const config::Config& config, std::string line) {
  auto failure = control::append_line(config.writes->audit_log, std::move(line));
  if (failure) spdlog::error("{}", *failure);
  const std::lock_guard lock(mutex_);
  audit_log_.up = !failure;
  audit_log_.failures += failure ? 1 : 0;
  return failure;
}

control::WriteCounts Writes::counts() const {
  const std::lock_guard lock(mutex_);
  return counts_;
}

control::AuditLogState Writes::audit_log() const {
  const std::lock_guard lock(mutex_);
  return audit_log_;
}

// From the time, so that ids stay unique in a log that outlives the process.
std::string Writes::next_id() {
  const auto now = std::chrono::duration_cast<std::chrono::microseconds>(wall_clock().time_since_epoch());
  last_id_ = std::max<std::int64_t>(last_id_ + 1, now.count());
  return fmt::format("{:x}", last_id_);
}

}  // namespace cooling::site
