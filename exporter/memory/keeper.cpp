#include "exporter/memory/keeper.hpp"

#include <spdlog/spdlog.h>

namespace cooling::memory {
namespace {

constexpr std::int64_t day = 24 * hour_period;

Retention retention_for(const StoreOptions& options) {
  const std::int64_t wanted = options.retention.count();
  if (!options.folder.empty()) return {wanted, wanted, std::min(wanted, 14 * day)};
  return {wanted, std::min(wanted, 2 * day), std::min(wanted, 3 * hour_period), 2000};
}

}  // namespace

Keeper::Keeper(StoreOptions options) : options_(std::move(options)), retention_(retention_for(options_)) {}

std::int64_t Keeper::uptime() const {
  return uptime_at_opening_ + (std::chrono::steady_clock::now() - opened_at_) / std::chrono::seconds(1);
}

void Keeper::tell_of_loss(map::Text title) {
  own_.events.push_back({.time = std::time(nullptr), .type = EventType::history_lost, .title = std::move(title)});
  log_event(own_.events.back());
}

void Keeper::open(Outcome& outcome) {
  database_.reset();
  const bool was_damaged = !damage_.empty();
  if (was_damaged) {
    const auto aside = set_aside(options_.folder).string();
    tell_of_loss({fmt::format("The database was damaged ({}), and is set aside as {}", damage_, aside),
                  fmt::format("数据库已损坏，已另存为 {}", aside)});
    damage_.clear();
  }
  // A folder that goes later is not made again: its disk may be unmounted, and the history would fill another.
  std::error_code told_by_the_opening;
  if (!was_opened_ && !options_.folder.empty()) create_directories(options_.folder, told_by_the_opening);
  auto& db = database_.emplace(options_.folder).sql();
  uptime_at_opening_ = read_uptime(db);
  opened_at_ = std::chrono::steady_clock::now();
  if (!was_opened_) {
    outcome.saved = read_saved(db);
    for (const auto& each : outcome.saved->suppressions) suppressions_[{each.kind, each.target}] = each;
  } else if (database_->is_new()) {
    if (!was_damaged) tell_of_loss({"The database had gone, and a new one was begun", "数据库文件丢失，已新建"});
    own_.suppressions.clear();
    for (const auto& [key, each] : suppressions_) own_.suppressions.push_back({each});
  }
  outcome.is_other_file = was_tried_;
  was_opened_ = true;
  must_reopen_ = false;
}

void Keeper::write(const Batch& batch) {
  auto& db = database_->sql();
  Transaction transaction(db);
  if (!own_.suppressions.empty()) write_batch(db, {.suppressions = own_.suppressions}, uptime());
  write_batch(db, batch, uptime());
  if (!own_.events.empty()) write_batch(db, {.events = own_.events}, uptime());
  transaction.commit();
  own_ = {};
  for (const auto& [suppression, ends] : batch.suppressions) {
    const std::pair key(suppression.kind, suppression.target);
    suppressions_.erase(key);
    if (!ends) suppressions_.emplace(key, suppression);
  }
}

void Keeper::tend(Outcome& outcome) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_expiry_) return;
  // Set first, so that an expiry that fails does not stand in the way of every save.
  const Duration pause = options_.folder.empty() ? std::chrono::minutes(1) : std::chrono::minutes(60);
  next_expiry_ = now + std::min<Duration>(pause, Duration(options_.retention) / 10);
  outcome.has_more_to_do = expire(database_->sql(), retention_, uptime());
  if (outcome.has_more_to_do) next_expiry_ = now;
}

Keeper::Outcome Keeper::save(const Batch& batch, std::uint64_t lost) {
  if (!refusal_.empty()) return {.failure = refusal_};
  Outcome outcome;
  std::optional<std::string> shortage;
  try {
    if (!database_ || must_reopen_) open(outcome);
    database_->check_presence();
    if (!options_.folder.empty()) shortage = database_->keep_within(options_.space(options_.folder));
    tend(outcome);
    if (!batch.empty() || !own_.empty()) write(batch);
    outcome.stored = true;
    if (const auto count = lost - std::exchange(told_lost_, lost); count > 0) {
      tell_of_loss({fmt::format("{} events could not be stored, and are only in the log", count),
                    fmt::format("{} 条事件未能保存，仅记录在日志中", count)});
      write({});
    }
  } catch (const std::exception& error) {
    const bool was_damaged = !damage_.empty();
    outcome.failure = handle(error);
    // A new file takes its place at once, and that is no outage.
    if (!was_damaged && !damage_.empty() && own_.events.empty() && !outcome.stored) {
      was_tried_ = true;
      auto again = save(batch, lost);
      if (outcome.saved) again.saved = std::move(outcome.saved);
      return again;
    }
  }
  if (shortage) outcome.failure = fmt::format("{}: {}", (options_.folder / database_name).string(), *shortage);
  if (outcome.failure != failure_) {
    outcome.failure.empty() ? spdlog::info("storage works again")
                            : spdlog::error("storage is failing, and the watch goes on: {}", outcome.failure);
  }
  failure_ = outcome.failure;
  was_tried_ = true;
  return outcome;
}

// Gives the cause, with the file's name.
std::string Keeper::handle(const std::exception& error) {
  auto cause = fmt::format("{}: {}", (options_.folder / database_name).string(), error.what());
  if (dynamic_cast<const NotOurs*>(&error) != nullptr) refusal_ = cause;
  const auto* sql = dynamic_cast<const SqlError*>(&error);
  if (options_.folder.empty() || sql == nullptr) return cause;
  must_reopen_ = must_reopen_ || sql->cause != SqlError::Cause::passing || !was_opened_;
  if (sql->cause == SqlError::Cause::damage) damage_ = error.what();
  if (must_reopen_ && database_) database_->abandon();
  return cause;
}

void Keeper::commit(const Batch& batch) {
  if (!database_ || !failure_.empty()) throw std::runtime_error(failure_);
  try {
    database_->check_presence();
    write(batch);
  } catch (const SqlError& error) {
    throw std::runtime_error(handle(error));
  }
}

void Keeper::read(const std::function<void(Connection&)>& query, const Samples& unsaved) {
  if (!database_) throw std::runtime_error(failure_);
  try {
    // Never committed: the recorder hands these samples over when their time comes.
    const Transaction transaction(database_->sql());
    if (failure_.empty()) write_samples(database_->sql(), unsaved, uptime());
    query(database_->sql());
  } catch (const SqlError& error) {
    throw std::runtime_error(handle(error));
  }
}

}  // namespace cooling::memory
