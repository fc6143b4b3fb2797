#include "exporter/commission/scanner.hpp"

#include <set>

#include "drivers/map/layout.hpp"
#include "drivers/modbus/faults.hpp"
#include "exporter/commission/identify.hpp"
#include "exporter/commission/unit_needs.hpp"

namespace cooling::commission {
namespace {

using namespace std::chrono_literals;
using modbus::Outcome;
using modbus::Read;

// A unit that made a sound but gave no answer is asked again with this many times the timeout.
constexpr int patience = 5;
constexpr int patient_rounds = 2;
constexpr Duration longest_timeout = 30s;
// After a request for another unit, a libmodbus slave takes whatever comes within 500 ms for that unit's reply.
constexpr Duration usual_pause = 525ms;

// The register that most of the maps have; of several, one that a fingerprint begins with.
Read commonest_read(const Maps& maps) {
  std::map<std::tuple<modbus::Table, std::uint16_t, std::uint16_t>, std::size_t> votes;
  for (const auto& map : maps) {
    std::set<decltype(votes)::key_type> own;
    for (const auto& slot : slots_of(*map)) {
      if (!holds_bits(slot.span.table)) own.emplace(slot.span.table, slot.span.address, slot.span.count);
    }
    for (const auto& span : own) votes[span] += maps.size() + 1;
    const auto first = first_read(*map);
    ++votes[{first.table, first.address, first.count}];
  }
  const auto [table, address, count] =
      std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
  return {table, address, count};
}

// The reads that show whether an address is in use. Nearly every unit answers or refuses the first holding register,
// but few manuals promise that, so reads are added until each map has one. Each costs every empty address a wait, so
// in a scan of many addresses the shipped maps get only three.
std::vector<Read> probes_for(Maps maps, std::size_t addresses) {
  constexpr std::size_t few_addresses = 4;
  constexpr std::size_t most_for_many = 3;
  std::vector<Read> probes{Read{}};
  while (true) {
    const bool enough = addresses > few_addresses && probes.size() >= most_for_many;
    std::erase_if(maps, [&](const auto& map) {
      return (enough && map->shipped) || std::ranges::count(slots_of(*map), probes.back(), &map::Slot::span) > 0;
    });
    if (maps.empty()) return probes;
    probes.push_back(commonest_read(maps));
  }
}

class Scanner {
 public:
  Scanner(ReadOnlyBus& bus, const Maps& maps, const ScanPlan& plan, ScanResult& result)
      : bus_(bus), maps_(maps), plan_(plan), result_(result) {}

  void run() {
    sweep();
    for (const auto address : plan_.fallback) {
      if (result_.units.empty()) visit(address, Round::first);
      if (result_.recognised() > 0 && result_.units.contains(address)) return;
    }
    if (result_.units.empty() && result_.last_miss.outcome == Outcome::link) return;
    if (reopened_mute_link()) sweep();
    for (const auto address : empty_addresses()) visit(address, Round::second);
    // A very slow unit answers while a later address is being asked. The last address gets extra time for that.
    if (!result_.units.contains(plan_.addresses.back())) bus_.listen(timeout());
    for (const auto address : empty_addresses()) {
      if (bus_.replies(address) > 0) visit(address, Round::patient);
    }
    merge_copies();
    measure_needs();
  }

 private:
  // The first round makes the first probe, with a pause after each miss. The second makes the others, which are for the
  // rare unit that ignores the first. A patient round makes them all, with a longer timeout.
  enum class Round : std::uint8_t { first, second, patient };
  enum class Sign : std::uint8_t { none, noise, wrong_ids, answer };
  struct Probed {
    Sign sign = Sign::none;
    modbus::Reply reply;  // that gave the sign
    Duration slowest{};
  };

  bool converting() const { return bus_.settings().transport == modbus::Transport::tcp; }
  Duration timeout() const { return std::max(bus_.settings().timeout, result_.timeout); }
  Duration patient_timeout() const {
    return std::max(timeout(), std::min(bus_.settings().timeout * patience, longest_timeout));
  }
  // A late answer is still heard. But a Modbus TCP gateway would queue the probes that follow one it is still waiting
  // on.
  Duration short_timeout() const { return converting() ? timeout() : timeout() / 5; }

  std::vector<std::uint8_t> empty_addresses() const {
    auto empty = plan_.addresses;
    std::erase_if(empty, [&](std::uint8_t address) { return result_.units.contains(address); });
    return empty;
  }

  void sweep() {
    for (const auto address : plan_.addresses) {
      const auto known = result_.units.find(address);
      if (known == result_.units.end() || !known->second.recognised()) visit(address, Round::first);
    }
  }

  void visit(std::uint8_t address, Round round) {
    plan_.on_address(address);
    auto probed = round == Round::patient ? Probed{Sign::noise} : probe(address, round);
    // An answer in the second round may be a late one to the first.
    if (probed.sign != Sign::none && (probed.sign != Sign::answer || round == Round::second)) {
      const bool busy = probed.reply.busy();
      probed = probe_patiently(address);
      // No unit is there, so it was the gateway that was busy: it still waited for the address before.
      if (busy && converting() && probed.sign == Sign::none)
        result_.timeout = std::min(2 * timeout(), patient_timeout());
    }
    if (std::ranges::find(result_.tried, address) == result_.tried.end()) result_.tried.push_back(address);
    if (probed.sign == Sign::none) return;
    auto& found = result_.units[address] = {address};
    const auto misses = bus_.misses();
    if (probed.sign == Sign::answer) {
      found = identify(bus_, maps_, address, probed.slowest * 2 < timeout() ? timeout() : patient_timeout());
      // The gateway may be at fault: its queue held the replies up, or its ids are wrong from the second reply on.
      const bool gateway_unclear =
          result_.last_miss.outcome == Outcome::timeout || needs_ids_ignored(bus_.last_fault());
      if (!found.recognised() && converting() && bus_.misses() > misses && gateway_unclear &&
          probe_patiently(address).sign == Sign::answer)
        found = identify(bus_, maps_, address, patient_timeout());
    } else {
      found.condition =
          probed.reply.outcome == Outcome::crc ? FoundUnit::Condition::garbled : FoundUnit::Condition::misfit;
      found.fault = fault_of(probed.reply);
    }
    plan_.on_unit(found);
    // Sync bytes confuse a libmodbus slave as an unanswered request does.
    if (bus_.misses() > misses || !found.recognised() || found.matches.front().map->dialect.quirks.sync_bytes > 0)
      bus_.keep_silence(pause_);
  }

  Probed probe_patiently(std::uint8_t address) {
    // A gateway that is stuck on "busy" would otherwise cost this wait at every address.
    if (!stuck_) bus_.listen(patient_timeout());
    Probed probed{Sign::noise};
    for (int round = 0; round < patient_rounds && probed.sign == Sign::noise; ++round)
      probed = probe(address, Round::patient);
    stuck_ = converting() && probed.reply.busy();
    // After that wait, wrong ids are no late reply but a habit of the gateway.
    if (probed.sign != Sign::wrong_ids) return probed;
    bus_.ignore_mbap_ids();
    return probe(address, Round::patient);
  }

  Probed probe(std::uint8_t address, Round round) {
    const bool patient = round == Round::patient;
    auto quirks = quirks_;
    // The wait for each reply is silence enough for the second round, whose many probes take much of a scan's time.
    if (round == Round::second) quirks.silence = {};
    bus::Reader unit(bus_, address, quirks, timeout());
    const std::span all(probes_);
    Probed probed;
    for (const auto& read : patient ? all : (round == Round::first ? all.first(1) : all.subspan(1))) {
      // The first empty address behind a gateway is waited for patiently, which shows how long the gateway waits.
      const bool long_wait = patient || (converting() && !missed_);
      const auto reply =
          unit.probe(read, long_wait ? patient_timeout() : (round == Round::first ? timeout() : short_timeout()));
      if (reply.outcome == Outcome::link && !reply.sent) throw BusLost(bus_.last_fault().en());
      // "Busy" may be the gateway's word and bare error bytes may be noise, so they count only when they come again.
      if (patient ? reply.answered() || is_error_bytes(maps_, bus_.heard()) : reply.answered() && !reply.busy())
        return {Sign::answer, reply, unit.slowest()};
      if (needs_ids_ignored(fault_of(reply))) return {Sign::wrong_ids, reply};
      if (round != Round::second) bus_.keep_silence(pause_);
      const bool garbled = reply.outcome == Outcome::crc || reply.outcome == Outcome::malformed;
      const bool sound = reply.busy() || (!converting() && reply.outcome != Outcome::gateway && !bus_.heard().empty());
      if (!garbled && (patient || !sound)) {
        note_miss(reply);
      } else if (probed.reply.outcome != Outcome::crc) {
        probed = {Sign::noise, reply};
      }
    }
    return probed;
  }

  void note_miss(const modbus::Reply& reply) {
    missed_ = true;
    result_.last_miss = reply;
    if (reply.outcome == Outcome::gateway)
      result_.timeout = std::max(result_.timeout, std::min(reply.duration * 5 / 4, longest_timeout));
  }

  // A connection that has gone mute looks like a run of empty addresses. Only a unit that answered before can tell.
  bool reopened_mute_link() {
    if (!bus_.heard().empty()) return false;
    const auto some_unit_answers = [&] {
      return std::ranges::any_of(result_.units, [&](const auto& entry) {
        for (int tries = 0; tries < 2 && entry.second.recognised(); ++tries) {
          if (answers(bus_, entry.second, timeout())) return true;
        }
        return false;
      });
    };
    if (result_.recognised() == 0 ? bus_.settings().transport == modbus::Transport::serial : some_unit_answers())
      return false;
    bus_.hang_up();
    bus_.listen(pause_);
    if (result_.recognised() > 0 && !some_unit_answers())
      throw BusLost("the units that were found answer no longer, so others may have been missed: " +
                    bus_.last_fault().en());
    return true;
  }

  // Many Modbus TCP units ignore the unit id. No unit behind a gateway answers at both 0 and 255.
  void merge_copies() {
    auto& units = result_.units;
    const auto is_copy = [&](const auto& entry) {
      return entry.second.recognised() && entry.second.matches.front().map == units.begin()->second.matches.front().map;
    };
    if (!converting() || units.size() < 2 || !empty_addresses().empty() || !std::ranges::all_of(units, is_copy)) return;
    auto copy = units.begin()->second;
    for (const std::uint8_t address : modbus::Bytes{0, 255}) {
      copy.address = address;
      if (!answers(bus_, copy, timeout())) return;
    }
    // Not 0 if there is a choice, since writes to it are refused.
    units.erase(0);
    units.erase(std::next(units.begin()), units.end());
    units.begin()->second.any_address = true;
  }

  void measure_needs() {
    const auto empty = empty_addresses();
    auto& pause = result_.pause_after_timeout;
    for (auto& [address, unit] : result_.units) {
      if (!unit.recognised()) continue;
      unit.silence = silence_needed(bus_, unit, timeout());
      if (empty.empty()) continue;
      const auto miss = [&] { bus_.read(empty.front(), probes_.front(), {}, converting() ? timeout() : 50ms); };
      pause = pause_needed(bus_, unit, timeout(), miss, pause);
    }
    if (pause == Duration::zero()) return;
    // The pause was measured after this timeout, so the exporter must wait as long.
    if (converting() && result_.last_miss.outcome == Outcome::timeout) result_.timeout = timeout();
    if (pause <= pause_) return;
    // Units like the one that needs it were missed wherever they follow an empty address.
    pause_ = pause + short_timeout();
    bus_.keep_silence(pause_);
    sweep();
  }

  ReadOnlyBus& bus_;
  const Maps& maps_;
  const ScanPlan& plan_;
  ScanResult& result_;
  modbus::Quirks quirks_ = widest_quirks(maps_);
  std::vector<Read> probes_ = probes_for(maps_, plan_.addresses.size());
  Duration pause_ = usual_pause;
  bool missed_ = false;  // an empty address has been met
  bool stuck_ = false;
};

}  // namespace

ScanResult scan(ReadOnlyBus& bus, const Maps& maps, const ScanPlan& plan) {
  ScanResult result{.line = bus.settings().line};
  try {
    Scanner(bus, maps, plan, result).run();
  } catch (const BusLost& lost) {
    result.cut_short = lost.what();
  }
  std::ranges::sort(result.tried);
  result.echo = bus.traffic().echo_heard;
  result.ignore_mbap_ids = bus.settings().ignore_mbap_ids;
  result.timeout = std::max(result.timeout, bus.traffic().gateway_wait);
  return result;
}

}  // namespace cooling::commission
