#include "drivers/snmp/reader.hpp"

#include <algorithm>

namespace cooling::snmp {
namespace {

using namespace std::chrono_literals;

constexpr unsigned most_silences_in_round = 3;
constexpr unsigned most_suspects_in_round = 4;
// What was learned from failures is tried afresh after this, since lost datagrams may have taught it.
constexpr Duration longest_lesson = 16min;
constexpr Duration longest_rest_of_absent = 5min;
constexpr Duration longest_rest_of_failing = 1min;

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
  if (lost_) suspects_.clear();
  if (now() - learned_at_ > longest_lesson) forget();
  lost_.reset();
  refusal_.reset();
  silences_ = 0;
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

void Reader::suspect(const Oid& oid, bool absent, Objects& found) {
  auto& known = suspects_.try_emplace(oid, Suspect{.since = now()}).first->second;
  known.absent = absent;
  known.due = now() + std::min(now() - known.since, absent ? longest_rest_of_absent : longest_rest_of_failing);
  if (absent) found[oid] = Absent{};
}

Objects Reader::get(const std::vector<Oid>& oids) {
  Objects found;
  std::deque<Oid> wanted;
  std::vector<Oid> suspects;
  for (const auto& oid : oids) suspects_.contains(oid) ? suspects.push_back(oid) : wanted.push_back(oid);
  while (!wanted.empty() && !is_over()) get_batch(wanted, found);
  if (!lost_) retry_suspects(suspects, found);
  return found;
}

// Takes from `wanted` what it has settled, for better or worse.
void Reader::get_batch(std::deque<Oid>& wanted, Objects& found) {
  const auto size = std::min(batch_size_, wanted.size());
  const auto end = wanted.begin() + static_cast<std::ptrdiff_t>(size);
  auto reply = ask({Ask::get, {wanted.begin(), end}});
  if (lost_) return;
  if (reply.status == Status::ok) {
    for (auto& [oid, value] : reply.objects) {
      if (habits_.slow_misses && is_absent(value)) suspect(oid, true, found);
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
  suspect(*culprit, reply.status == Status::no_such_name, found);
  wanted.erase(culprit);
}

void Reader::retry_suspects(const std::vector<Oid>& oids, Objects& found) {
  std::multimap<TimePoint, Oid> due;
  for (const auto& oid : oids) {
    const auto& known = suspects_.at(oid);
    if (known.absent) found[oid] = Absent{};
    if (known.due <= now()) due.emplace(known.due, oid);
  }
  unsigned asked = 0;
  for (const auto& [time, oid] : due) {
    if (is_over() || ++asked > most_suspects_in_round) return;
    const auto reply = ask_once({Ask::get, {oid}});
    const bool ok = reply.status == Status::ok;
    if (ok && !is_absent(reply.objects.front().second)) {
      found[oid] = reply.objects.front().second;
      // What has mended this one may have mended the others.
      suspects_.clear();
      return;
    }
    suspect(oid, ok || reply.status == Status::no_such_name || suspects_.at(oid).absent, found);
    if (reply.status == Status::silent) return;
  }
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
