#include "exporter/commission/identify.hpp"

#include <fmt/format.h>

#include "drivers/modbus/faults.hpp"

namespace cooling::commission {
namespace {

using modbus::Outcome;
using modbus::Read;
using Condition = FoundUnit::Condition;

constexpr unsigned garbled_tries = 3;
constexpr std::size_t values_for_a_sure_fit = 4;

// What the replies of one unit looked like, apart from their data.
struct Shape {
  std::map<std::size_t, unsigned> trailing;  // how many replies were followed by so many bytes
  modbus::Bytes error_bytes;
};

void weigh_shape(const Shape& shape, Match& match) {
  const auto& quirks = match.map->dialect.quirks;
  const auto usual = std::ranges::max_element(shape.trailing, {}, [](const auto& entry) { return entry.second; });
  const auto trailing = usual == shape.trailing.end() ? 0 : usual->first;
  // Missing sync bytes prove nothing, since a gateway strips them. An RS-485 driver may add a byte as it switches off.
  if (trailing > 0 && trailing == quirks.sync_bytes) {
    match.evidence.push_back(fmt::format("{} sync bytes", trailing));
  } else if (trailing > 1) {
    match.doubts.push_back(fmt::format("{} bytes follow its replies", trailing));
  }
  if (shape.error_bytes.empty()) return;
  const bool own = shape.error_bytes == quirks.error_bytes;
  (own ? match.evidence : match.doubts).push_back("it reports errors as " + modbus::to_hex(shape.error_bytes));
}

class Identification {
 public:
  Identification(ReadOnlyBus& bus, const Maps& maps, std::uint8_t address, Duration timeout)
      : bus_(bus), maps_(maps), quirks_(widest_quirks(maps)), unit_(bus, address, without_silence(quirks_), timeout) {}

  FoundUnit run() {
    auto matches = compare(Effort::quick);
    if (std::ranges::none_of(matches, &Match::fits)) matches = compare(Effort::thorough);
    bus_.set_silence({});
    for (auto& match : matches) {
      weigh_shape(shape_, match);
      if (match.own_address && *match.own_address != unit_.address())
        match.doubts.push_back(fmt::format("it gives its own address as {}", *match.own_address));
    }
    rank(matches);
    FoundUnit found{.address = unit_.address(), .known_read = known_read(), .slowest = unit_.slowest()};
    classify(found);
    if (found.condition != Condition::answers) return found;
    for (auto& match : matches) (match.fits() ? found.matches : found.misfits).push_back(std::move(match));
    return found;
  }

 private:
  static modbus::Quirks without_silence(modbus::Quirks quirks) {
    quirks.silence = {};
    return quirks;
  }

  // The maps with the longest silence go first. Once they are ruled out, the unit can be asked faster.
  std::vector<Match> compare(Effort effort) {
    auto maps = maps_;
    std::ranges::stable_sort(maps, std::greater(), [](const auto& map) { return map->dialect.quirks.silence; });
    // On Modbus TCP, 255 means the unit itself, whatever addresses its model has on a serial line.
    const bool native = bus_.settings().transport == modbus::Transport::tcp && unit_.address() == 255;
    std::vector<Match> matches;
    std::string sure_family;
    for (const auto& map : maps) {
      if (unit_.address() > map->dialect.max_address && !native) continue;
      // The shipped fingerprints exclude one another, so after a sure fit only its variants and a site's maps are
      // tried.
      const auto& family = map->extends.empty() ? map->name : map->extends;
      if (map->shipped && !sure_family.empty() && family != sure_family) continue;
      const auto silence = map->dialect.quirks.silence;
      bus_.set_silence(std::max(silence, kept_silence_));
      const auto& match = matches.emplace_back(recognise(
          map, [&](const Read& read) { return effort == Effort::quick ? ask_unless_ignored(read) : ask(read); },
          effort));
      if (map->shipped && match.fits() && match.doubts.empty() && match.distinct >= values_for_a_sure_fit)
        sure_family = family;
      if (match.fits() || match.close) kept_silence_ = std::max(kept_silence_, silence);
    }
    return matches;
  }

  // Some units are silent to a function that they lack, and each such read costs two timeouts.
  modbus::Reply ask_unless_ignored(const Read& read) {
    const modbus::Reply* silence = nullptr;
    for (const auto& part : asked_) {
      if (part.read.table != read.table) continue;
      if (part.reply.outcome != Outcome::timeout && part.reply.outcome != Outcome::gateway) return ask(read);
      silence = &part.reply;
    }
    return silence != nullptr && read.table != modbus::Table::holding ? *silence : ask(read);
  }

  modbus::Reply ask(const Read& read) {
    const auto old = std::ranges::find(asked_, read, &bus::Reader::Part::read);
    if (old != asked_.end()) return old->reply;
    const auto misses = bus_.misses();
    auto reply = unit_.read(read, 2);
    const auto is_garbled = [&] {
      return !reply.answered() && reply.outcome != Outcome::gateway && !bus_.heard().empty() &&
             !is_error_bytes(maps_, bus_.heard());
    };
    if (is_garbled()) reply = unit_.read(read, garbled_tries);
    // Only a wrong CRC suggests a collision: some units cut a long reply short, with a right CRC.
    if (is_garbled() && reply.outcome == Outcome::crc) garbled_ = fault_of(reply);
    // A unit that answers only the second try may need more silence than its map says.
    if (reply.answered() && bus_.misses() > misses) bus_.set_silence(kept_silence_ = quirks_.silence);
    if (is_error_bytes(maps_, bus_.heard())) shape_.error_bytes.assign(bus_.heard().begin(), bus_.heard().end());
    if (reply.outcome == Outcome::ok && bus_.settings().transport != modbus::Transport::tcp) {
      const auto search = find_rtu_reply(bus_.heard(), read_request(unit_.address(), read), quirks_);
      if (search.found) ++shape_.trailing[bus_.heard().size() - search.end];
    }
    asked_.push_back({read, reply, bus_.now()});
    return reply;
  }

  // Of more than one register if possible. Then a late reply to a probe cannot pass for its reply, and nobody need
  // wait.
  Read known_read() const {
    const auto best = std::ranges::min_element(asked_, {}, [](const bus::Reader::Part& part) {
      return std::tuple(part.reply.outcome != Outcome::ok, part.read.count == 1, part.read.count);
    });
    return best == asked_.end() ? Read{} : best->read;
  }

  void classify(FoundUnit& found) const {
    const auto tells = [](const modbus::Reply& reply) { return reply.outcome == Outcome::ok || is_refusal(reply); };
    found.condition = Condition::answers;
    if (bus_.second_replies(found.address) > 0) {
      found.condition = Condition::twins;
    } else if (garbled_) {
      found.condition = Condition::garbled;
      found.fault = *garbled_;
    } else if (!asked_.empty() && std::ranges::none_of(asked_, tells, &bus::Reader::Part::reply) &&
               shape_.error_bytes.empty()) {
      found.condition = Condition::no_data;
      const auto& kind = bus_.settings().transport == modbus::Transport::tcp ? modbus::faults::no_data_through_gateway
                                                                             : modbus::faults::no_data;
      found.fault = modbus::Fault::caused_by(kind, fault_of(asked_.front().reply));
    }
  }

  ReadOnlyBus& bus_;
  const Maps& maps_;
  modbus::Quirks quirks_;
  bus::Reader unit_;
  Duration kept_silence_{};               // of the maps that the unit may still turn out to have
  std::vector<bus::Reader::Part> asked_;  // variants of a map make the same reads
  Shape shape_;
  std::optional<modbus::Fault> garbled_;
};

}  // namespace

modbus::Quirks widest_quirks(const Maps& maps) {
  modbus::Quirks quirks;
  for (const auto& map : maps) {
    const auto& own = map->dialect.quirks;
    quirks.silence = std::max(quirks.silence, own.silence);
    quirks.sync_bytes = std::max(quirks.sync_bytes, own.sync_bytes);
    if (quirks.error_bytes.empty()) quirks.error_bytes = own.error_bytes;
  }
  return quirks;
}

bool is_error_bytes(const Maps& maps, modbus::ByteView bytes) {
  return !bytes.empty() && std::ranges::any_of(maps, [&](const auto& map) {
    return std::ranges::equal(bytes, map->dialect.quirks.error_bytes);
  });
}

FoundUnit identify(ReadOnlyBus& bus, const Maps& maps, std::uint8_t address, Duration timeout) {
  return Identification(bus, maps, address, timeout).run();
}

}  // namespace cooling::commission
