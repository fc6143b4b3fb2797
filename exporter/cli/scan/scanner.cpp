#include "exporter/cli/scan/scanner.hpp"

#include <fmt/format.h>

#include <list>

#include "drivers/map/layout.hpp"

namespace cooling::cli {
namespace {

using modbus::Outcome;
using modbus::Read;
using Condition = FoundUnit::Condition;

// A unit that made a sound but gave no answer is asked again with this many times the timeout.
constexpr int patience = 5;
constexpr int patient_rounds = 2;
constexpr unsigned garbled_tries = 3;
constexpr Duration longest_timeout = std::chrono::seconds(30);

// Nearly every unit answers or refuses the first holding register. A manual seldom promises that, so each map that
// lacks it adds a read of its own.
std::vector<Read> knocks_for(const Maps& maps) {
  std::vector<Read> knocks{Read{}};
  for (const auto& map : maps) {
    const auto has = [&](const map::Slot& slot) { return std::ranges::find(knocks, slot.span) != knocks.end(); };
    if (std::ranges::none_of(slots_of(*map), has)) knocks.push_back(first_read(*map));
  }
  return knocks;
}

// What the replies of one unit looked like, apart from their data.
struct Shape {
  std::map<std::size_t, unsigned> trailing;  // how many replies were followed by so many bytes
  modbus::Bytes error_bytes;
};

void weigh_shape(const Shape& shape, Match& match) {
  const auto& quirks = match.map->dialect.quirks;
  const auto usual = std::ranges::max_element(shape.trailing, {}, [](const auto& entry) { return entry.second; });
  const auto trailing = usual == shape.trailing.end() ? 0 : usual->first;
  // A gateway strips sync bytes, so their absence says nothing. One stray byte is a driver switching off.
  if (trailing > 0 && trailing == quirks.sync_bytes) {
    match.evidence.push_back(fmt::format("{} sync bytes", trailing));
  } else if (trailing > 1) {
    match.doubts.push_back(fmt::format("{} bytes follow its replies", trailing));
  }
  if (shape.error_bytes.empty()) return;
  const bool own = shape.error_bytes == quirks.error_bytes;
  (own ? match.evidence : match.doubts).push_back("it reports errors as " + modbus::to_hex(shape.error_bytes));
}

}  // namespace

Scanner::Scanner(ReadOnlyBus& bus, Maps maps, Report report)
    : bus_(bus), maps_(std::move(maps)), report_(std::move(report)), knocks_(knocks_for(maps_)) {
  for (const auto& map : maps_) {
    const auto& own = map->dialect.quirks;
    quirks_.silence = std::max(quirks_.silence, own.silence);
    quirks_.sync_bytes = std::max(quirks_.sync_bytes, own.sync_bytes);
    if (quirks_.error_bytes.empty()) quirks_.error_bytes = own.error_bytes;
  }
}

void Scanner::scan(const std::vector<std::uint8_t>& addresses, const std::function<void(std::uint8_t)>& on_address) {
  std::list<Dialogue> dialogues;
  for (const auto address : addresses) {
    if (on_address) on_address(address);
    visit(dialogues.emplace_back(bus_, address, quirks_, bus_.settings().timeout), false);
    tried_.push_back(address);
  }
  // A very slow unit has answered while a later address was being asked, or does so now.
  if (!addresses.empty() && !units_.contains(addresses.back())) bus_.listen(bus_.settings().timeout);
  for (auto& unit : dialogues) {
    if (!units_.contains(unit.address()) && bus_.replies(unit.address()) > 0) visit(unit, true);
  }
}

// On a line of our own only the first knock gets the whole timeout: the others are for the rare unit that ignores it,
// and a late answer to one is still heard. A gateway would queue them up.
Scanner::Sign Scanner::knock(Dialogue& unit, bool patiently) {
  const bool brisk = !patiently && bus_.settings().transport != modbus::Transport::tcp;
  auto sign = Sign::none;
  for (const auto& read : knocks_) {
    const auto reply = unit.knock(read, brisk && read != knocks_.front() ? unit.timeout() / 4 : unit.timeout());
    // Error bytes prove nothing alone, but here they have come a second time.
    if (reply.answered() || (patiently && is_error_bytes(bus_.heard()))) return Sign::answer;
    if (reply.outcome == Outcome::timeout) bus_.keep_silence(quirks_.silence);
    const bool garbled = reply.outcome == Outcome::crc || reply.outcome == Outcome::malformed;
    const bool sound = reply.outcome != Outcome::gateway && !bus_.heard().empty();
    if (garbled || (!patiently && (sound || reply.outcome == Outcome::link))) sign = Sign::noise;
  }
  return sign;
}

void Scanner::visit(Dialogue& unit, bool heard_late) {
  const auto address = unit.address();
  const auto usual_timeout = unit.timeout();
  auto sign = heard_late ? Sign::noise : knock(unit, false);
  if (sign == Sign::none) return;
  // An answer to a later knock may be a late one to the first.
  if (sign == Sign::noise || unit.knocks() > 1) {
    unit.set_timeout(std::min(usual_timeout * patience, longest_timeout));
    bus_.listen(unit.timeout());
    sign = Sign::noise;
    for (int round = 0; round < patient_rounds && sign == Sign::noise; ++round) sign = knock(unit, true);
    if (sign == Sign::none) return;
    if (unit.slowest() * 2 < usual_timeout) unit.set_timeout(usual_timeout);
  }
  auto& found = units_[address] = {address};
  if (sign == Sign::answer) {
    identify(unit, found);
  } else {
    found.condition = Condition::garbled;
  }
  report_(found);
}

void Scanner::identify(Dialogue& unit, FoundUnit& found) {
  Shape shape;
  bool garbled = false;
  std::vector<std::pair<Read, modbus::Reply>> known;
  const Ask ask = [&](const Read& read) {
    if (const auto old = std::ranges::find(known, read, [](const auto& entry) { return entry.first; });
        old != known.end())
      return old->second;
    auto reply = unit.ask(read, 2);
    const auto is_garbled = [&] {
      return !reply.answered() && reply.outcome != Outcome::gateway && !bus_.heard().empty() &&
             !is_error_bytes(bus_.heard());
    };
    if (is_garbled()) reply = unit.ask(read, garbled_tries);
    // A reply that is merely shorter than was asked for has a right CRC.
    garbled = garbled || (is_garbled() && reply.outcome == Outcome::crc);
    if (is_error_bytes(bus_.heard())) shape.error_bytes.assign(bus_.heard().begin(), bus_.heard().end());
    if (reply.outcome == Outcome::ok && bus_.settings().transport != modbus::Transport::tcp) {
      const auto finding = find_rtu_reply(bus_.heard(), read_request(unit.address(), read), quirks_);
      if (finding.found) ++shape.trailing[bus_.heard().size() - finding.end];
    }
    return known.emplace_back(read, std::move(reply)).second;
  };
  std::vector<Match> matches;
  for (const auto& map : maps_) {
    if (unit.address() > map->dialect.max_address) continue;
    auto match = recognise(map, ask);
    (match.objection.empty() ? matches : found.misfits).push_back(std::move(match));
  }
  for (auto& match : matches) weigh_shape(shape, match);
  rank(matches);
  found.slowest = unit.slowest();
  found.condition = garbled ? Condition::garbled : Condition::answers;
  if (bus_.second_replies(unit.address()) > 0) found.condition = Condition::twins;
  if (found.condition == Condition::answers) found.matches = std::move(matches);
}

bool Scanner::is_error_bytes(modbus::ByteView bytes) const {
  return !bytes.empty() && std::ranges::any_of(maps_, [&](const auto& map) {
    return std::ranges::equal(bytes, map->dialect.quirks.error_bytes);
  });
}

// When nothing speaks for a variant, the map that it extends comes first.
void Scanner::rank(std::vector<Match>& matches) {
  std::ranges::stable_sort(matches, [](const Match& a, const Match& b) {
    return std::tuple(a.doubts.size(), b.hints, b.telling, !a.map->extends.empty()) <
           std::tuple(b.doubts.size(), a.hints, a.telling, !b.map->extends.empty());
  });
}

}  // namespace cooling::cli
