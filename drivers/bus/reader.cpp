#include "drivers/bus/reader.hpp"

#include <deque>

#include "drivers/modbus/faults.hpp"

namespace cooling::bus {
namespace {

// Without a map, many reads may miss before one hits a register that the unit has.
constexpr unsigned most_unanswered_without_a_map = 6;
constexpr unsigned most_short_reads = 3;
// With the wrong map, a unit that refuses by silence would otherwise be asked for minutes.
constexpr unsigned believed_at_once_after = 4;
constexpr unsigned most_silences = 16;

bool in_doubt(const modbus::Reply& reply) { return reply.answered() && reply.pairing == modbus::Pairing::doubtful; }

}  // namespace

modbus::Reply Reader::read(const modbus::Read& read, unsigned tries) {
  modbus::Reply reply;
  for (unsigned made = 0; made < tries && (!reply.answered() || reply.busy()); ++made) {
    reply = exchange(read, timeout_);
    if (!in_doubt(reply)) continue;
    outwait_late_replies(read);
    reply = exchange(read, timeout_);
    if (in_doubt(reply))
      reply = {.outcome = modbus::Outcome::malformed, .fault = modbus::Fault(modbus::faults::unpaired)};
  }
  return reply;
}

std::vector<Reader::Part> Reader::read_split(const std::vector<modbus::Read>& plan, const Splitter& splitter) {
  auto parts = search(plan, splitter);
  const auto place = [&](const Part& part) {
    const auto holds = [&](const modbus::Read& planned) { return covers(splitter.dialect, planned, part.read); };
    return std::pair(std::ranges::find_if(plan, holds), part.read.address);
  };
  std::ranges::sort(parts, {}, place);
  return parts;
}

// With a map, the planned reads come first, and large pieces before small ones, in case the search has to be given up.
// Without one no read is known to work, so whatever fails is halved, and the halves are next.
std::vector<Reader::Part> Reader::search(const std::vector<modbus::Read>& plan, const Splitter& splitter) {
  const bool has_map = !splitter.slots.empty();
  std::deque<Part> left;
  for (const auto& read : plan) left.push_back({read});
  std::optional<modbus::Reply> gone;
  unsigned silences = 0;
  std::vector<Part> done;
  for (unsigned made = 1; !left.empty(); ++made) {
    auto part = std::move(left.front());
    left.pop_front();
    const bool planned = has_map && made <= plan.size();
    const bool single = splitter.spans_in(part.read).size() < 2;
    const bool must_be_read = planned || !has_map;
    if (gone && must_be_read) part.reply = *gone;
    if (!gone && (must_be_read || silences < most_silences)) {
      const bool in_a_hurry = has_map && silences >= believed_at_once_after;
      part.reply = read(part.read, (planned || single) && !in_a_hurry ? 2 : 1);
      const auto& reply = part.reply;
      silences += reply.answered() ? 0 : 1;
      const bool refused = is_refused(plan, part, splitter);
      if (has_map ? !refused && !reply.answered() : silences == made && made == most_unanswered_without_a_map)
        gone = reply;
      if (refused && !single) {
        auto place = has_map ? left.end() : left.begin();
        for (const auto& piece : splitter.split(part.read, has_map && !reply.answered()))
          place = std::next(left.insert(place, {piece, reply}));
        continue;
      }
    }
    part.time = line_.master().now();
    done.push_back(std::move(part));
  }
  return done;
}

bool Reader::is_refused(const std::vector<modbus::Read>& plan, const Part& part, const Splitter& splitter) {
  const auto& reply = part.reply;
  if (reply.outcome == modbus::Outcome::ok) return false;
  if (splitter.slots.empty()) return reply.exception != 1;
  return reply.address_refused() || (failures_to_split(reply) > 0 && gives_other_data(plan, part.read, splitter));
}

bool Reader::gives_other_data(const std::vector<modbus::Read>& plan, const modbus::Read& failed,
                              const Splitter& splitter) {
  const auto& master = line_.master();
  const auto suits = [&](const modbus::Read& read) {
    return read != failed && master.late_replies().clear_at(read_request(address_, read)) <= master.now();
  };
  const auto following = static_cast<std::size_t>(std::ranges::find(plan, failed) - plan.begin()) + 1;
  for (unsigned turn = 0; turn < most_short_reads; ++turn) {
    const auto& within = longest_answered_ && turn == 0 ? *longest_answered_ : plan[(following + turn) % plan.size()];
    const auto read = splitter.short_read(within, turn, suits);
    if (read && exchange(*read, timeout_).outcome == modbus::Outcome::ok) return true;
  }
  return false;
}

modbus::Reply Reader::probe(const modbus::Read& read, Duration timeout) { return exchange(read, timeout); }

modbus::Reply Reader::exchange(const modbus::Read& read, Duration timeout) {
  auto reply = line_.read(address_, read, quirks_, timeout);
  if (!reply.answered()) return reply;
  constexpr std::size_t framing = 13;  // the request, and the reply's bytes around its data
  slowest_ = std::max(slowest_, reply.duration - line_.master().settings().line.wire_time(reply.data.size() + framing));
  const bool longest = !longest_answered_ || data_size(read) > data_size(*longest_answered_);
  if (longest && reply.outcome == modbus::Outcome::ok) longest_answered_ = read;
  return reply;
}

// A reply of a length that none of the owed ones has shows that no more are on their way. Failing that, time does.
void Reader::outwait_late_replies(const modbus::Read& wanted) {
  const auto& master = line_.master();
  for (auto read = longest_answered_.value_or(modbus::Read{.count = 0}); read.count > 0; --read.count) {
    if (master.late_replies().clear_at(read_request(address_, read)) > master.now()) continue;
    if (exchange(read, timeout_).outcome == modbus::Outcome::ok) return;
    break;
  }
  line_.listen(master.late_replies().clear_at(read_request(address_, wanted)) - master.now());
}

}  // namespace cooling::bus
