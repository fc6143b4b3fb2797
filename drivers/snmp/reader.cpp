#include "drivers/snmp/reader.hpp"

#include <algorithm>
#include <iterator>

namespace cooling::snmp {
namespace {

using namespace std::chrono_literals;

constexpr unsigned most_silences_in_round = 3;
constexpr unsigned most_suspects_in_round = 4;
// What was learned from failures is tried afresh after this, since lost datagrams may have taught it.
constexpr Duration longest_lesson = 16min;
constexpr Duration longest_rest_of_absent = 5min;
constexpr Duration longest_rest_of_failing = 1min;
// A slow agent spends one part in so many of its time on what a unit has never had.
constexpr int rest_per_slow_miss = 50;

bool fits(const Request& request, const Reply& reply) {
  if (request.ask != Ask::get) return !reply.objects.empty();
  return std::ranges::equal(
      request.oids, reply.objects, {}, {}, [](const auto& object) -> auto& { return object.first; });
}

bool is_absent(const Value& value) { return std::holds_alternative<Absent>(value); }

}  // namespace

Reader::Reader(Channel& channel, Habits habits, Duration timeout)
    : channel_(channel), habits_(habits), timeout_(timeout), batch_size_(habits.most_objects), bulk_(habits.bulk) {}

void Reader::forget() {
  batch_size_ = habits_.most_objects;
  bulk_ = habits_.bulk;
}

void Reader::begin_round() {
  // The agent may come back as another.
  if (lost_ && !habits_.slow_misses) suspects_.clear();
  if (now() - learned_at_ > longest_lesson) forget();
  lost_.reset();
  refusal_.reset();
  silences_ = 0;
  has_missed_slowly_ = put_off_ = false;
}

bool Reader::is_over() const { return lost_ || silences_ >= most_silences_in_round; }

bool Reader::probe() {
  auto reply = channel_.exchange({Ask::get, {uptime_oid()}}, timeout_);
  if (!is_answer(reply.status)) lost_ = std::move(reply);
  return !lost_;
}

Reply Reader::ask_once(const Request& request) {
  auto reply = channel_.exchange(request, timeout_);
  if (reply.status == Status::ok && !fits(request, reply)) reply = {Status::misfit};
  if (!is_answer(reply.status) && reply.status != Status::silent) lost_ = reply;
  return reply;
}

// Gives `silent` without losing the agent only if this very request is to blame.
Reply Reader::ask(const Request& request) {
  auto reply = ask_once(request);
  if (reply.status == Status::silent) reply = ask_once(request);
  if (reply.status == Status::silent && probe()) reply = ask_once(request);
  if (reply.status == Status::silent) ++silences_;
  if (!lost_ && reply.status != Status::ok && reply.status != Status::no_such_name) refusal_ = reply;
  return reply;
}

void Reader::shrink(std::size_t failed_size) {
  batch_size_ = (failed_size + 1) / 2;
  learned_at_ = now();
}

void Reader::suspect(const Oid& oid, const Reply& reply) {
  auto& known = suspects_.try_emplace(oid, Suspect{.since = now()}).first->second;
  known.absent = known.absent || reply.status == Status::ok || reply.status == Status::no_such_name;
  known.refusal = known.absent ? std::nullopt : std::optional(reply);
  known.untried = false;
  known.due = now() + std::min(now() - known.since, known.absent ? longest_rest_of_absent : longest_rest_of_failing);
}

// On a slow agent they would spoil every request that they share, so they are still asked for alone.
void Reader::pardon_suspects() {
  if (!habits_.slow_misses) suspects_.clear();
  for (auto& [oid, known] : suspects_) known.untried = true;
  last_turn_ = {};
}

Objects Reader::get(const std::vector<Oid>& oids) {
  for (const auto& oid : oids) {
    if (habits_.slow_misses && !served_.contains(oid))
      suspects_.try_emplace(oid, Suspect{.since = now(), .untried = true});
  }
  Objects found;
  const auto due = due_suspects(oids);
  get_unsuspected(oids, found);
  if (retry_suspects(due, found)) {
    pardon_suspects();
    const auto untried = due_suspects(oids);
    get_unsuspected(oids, found);
    retry_suspects(untried, found);
  }
  for (const auto& oid : oids) {
    const auto known = suspects_.find(oid);
    if (known == suspects_.end() || lost_) continue;
    if (known->second.absent) found[oid] = Absent{};
    if (!refusal_) refusal_ = known->second.refusal;
    put_off_ = put_off_ || known->second.untried;
  }
  return found;
}

void Reader::get_unsuspected(const std::vector<Oid>& oids, Objects& found) {
  std::deque<Oid> wanted;
  std::ranges::copy_if(oids, std::back_inserter(wanted),
                       [&](const Oid& oid) { return !suspects_.contains(oid) && !found.contains(oid); });
  while (!wanted.empty() && !is_over()) get_batch(wanted, found);
}

// Takes from `wanted` what it has settled, for better or worse.
void Reader::get_batch(std::deque<Oid>& wanted, Objects& found) {
  const auto size = std::min(batch_size_, wanted.size());
  const auto end = wanted.begin() + static_cast<std::ptrdiff_t>(size);
  auto reply = ask({Ask::get, {wanted.begin(), end}});
  if (lost_) return;
  if (reply.status == Status::ok) {
    for (auto& [oid, value] : reply.objects) {
      if (habits_.slow_misses && is_absent(value)) suspect(oid, {Status::ok});
      found.insert_or_assign(std::move(oid), std::move(value));
    }
    wanted.erase(wanted.begin(), end);
    return;
  }
  const bool named = reply.status != Status::too_big && reply.culprit.value_or(size) < size;
  if (!named && size > 1) return shrink(size);
  // It was this object, and not the size, that the halving has been about.
  if (!named) batch_size_ = habits_.most_objects;
  const auto culprit = wanted.begin() + static_cast<std::ptrdiff_t>(named ? reply.culprit.value_or(0) : 0);
  suspect(*culprit, reply);
  wanted.erase(culprit);
}

// The untried ones in the order given, then the few that have been due for longest.
std::vector<Oid> Reader::due_suspects(const std::vector<Oid>& oids) const {
  std::vector<Oid> chosen;
  std::multimap<TimePoint, Oid> due;
  for (const auto& oid : oids) {
    const auto known = suspects_.find(oid);
    if (known == suspects_.end()) continue;
    if (known->second.untried) {
      chosen.push_back(oid);
    } else if (known->second.due <= now()) {
      due.emplace(known->second.due, oid);
    }
  }
  const auto most = chosen.size() + most_suspects_in_round;
  for (auto each = due.begin(); each != due.end() && chosen.size() < most; ++each) chosen.push_back(each->second);
  return chosen;
}

bool Reader::retry_suspects(const std::vector<Oid>& oids, Objects& found) {
  for (const auto& oid : oids) {
    if (is_over() || has_missed_slowly_) break;
    const bool untried = suspects_.at(oid).untried;
    const auto began = now();
    // A lost datagram must not be taken for the object's fault, nor a dead agent go unnoticed.
    const auto reply = untried ? ask({Ask::get, {oid}}) : ask_once({Ask::get, {oid}});
    if (lost_) break;
    if (reply.status == Status::ok && !is_absent(reply.objects.front().second)) {
      found[oid] = reply.objects.front().second;
      suspects_.erase(oid);
      if (habits_.slow_misses) served_.insert(oid);
      if (!untried) return true;
      continue;
    }
    suspect(oid, reply);
    has_missed_slowly_ = habits_.slow_misses && now() - began > timeout_ / 4;
    if (has_missed_slowly_ && !served_.contains(oid) && !expected_.contains(oid))
      suspects_.at(oid).due = last_turn_ = std::max(last_turn_, now()) + rest_per_slow_miss * (now() - began);
    if (reply.status == Status::silent) break;
  }
  return false;
}

Walk Reader::walk(const Oid& root, WalkLimits limits) {
  Walk walk;
  const auto deadline = now() + limits.time;
  for (auto last = root; !is_over() && now() < deadline;) {
    auto reply = ask({bulk_ ? Ask::bulk : Ask::next, {last}, batch_size_});
    if (lost_) break;
    // So version 1 says that nothing follows.
    walk.whole = reply.status == Status::no_such_name && !bulk_;
    if (reply.status != Status::ok && !bulk_) break;
    if (reply.status == Status::too_big && batch_size_ > 1) {
      shrink(batch_size_);
    } else if (reply.status != Status::ok) {
      bulk_ = false;
      learned_at_ = now();
    }
    for (auto& [oid, value] : reply.objects) {
      // The end of the agent's view repeats the last name.
      if (is_absent(value) && oid == last) walk.whole = true;
      if (oid <= last) return walk;
      walk.whole = !is_under(oid, root);
      if (walk.whole || walk.rows.size() == limits.rows) return walk;
      last = std::move(oid);
      walk.rows.emplace(index_of(last, root), std::move(value));
    }
  }
  return walk;
}

}  // namespace cooling::snmp
