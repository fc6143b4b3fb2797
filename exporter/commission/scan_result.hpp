// What a scan found: the units, and the settings that their bus needs.
#pragma once

#include "exporter/commission/recognise.hpp"

namespace cooling::commission {

// How another master was heard to ask a unit.
struct Asking {
  std::size_t reads = 0;  // different ones
  std::size_t requests = 0;
  std::optional<Duration> round;  // of its most frequent read
  std::vector<std::string> unasked_alarms;
};

struct FoundUnit {
  enum class Condition : std::uint8_t {
    answers,
    garbled,    // wrong CRCs, as when two units on one address answer at once
    twins,      // two replies to one request
    misfit,     // replies that do not fit their requests
    no_data,    // it neither gives nor refuses any register, as when it is busy for ever
    unfinished  // the scan ended first
  };

  std::uint8_t address = 0;
  Condition condition = Condition::unfinished;
  modbus::Fault fault;         // what was heard, when it is `garbled`, `misfit` or `no_data`
  std::vector<Match> matches;  // the maps that fit, the best first
  std::vector<Match> misfits;  // the others; the nearest first when none fits
  modbus::Read known_read;     // a short one that it has answered
  Duration slowest{};          // to start answering
  Duration silence{};          // that it needs before a request, where that is more than its map's
  bool any_address = false;    // a Modbus TCP unit that answers whatever the unit id
  std::optional<Asking> asking;

  bool recognised() const { return !matches.empty(); }
  // For a unit that no map fits, the one that comes nearest. Null when no value fits any map.
  const Match* nearest() const {
    const bool has_one = condition == Condition::answers && !recognised() && !misfits.empty();
    return has_one && misfits.front().distinct > 0 ? &misfits.front() : nullptr;
  }
};

struct ScanResult {
  modbus::LineSettings line;
  bool listening = false;  // all was overheard
  bool echo = false;
  bool ignore_mbap_ids = false;
  Duration timeout{};  // that outlasts the gateway's own wait for a unit; zero when that was not seen
  Duration pause_after_timeout{};
  std::map<std::uint8_t, FoundUnit> units;
  std::vector<std::uint8_t> tried;
  modbus::Reply last_miss;  // what came of asking an empty address
  std::string cut_short;    // why the scan did not finish

  std::size_t recognised() const {
    return std::ranges::count_if(units, [](const auto& entry) { return entry.second.recognised(); });
  }
};

}  // namespace cooling::commission
