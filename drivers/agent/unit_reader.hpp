// Reads the number of each point of one unit: scalars, rows that are found by their names, and rows that are counted.
#pragma once

#include <set>

#include "drivers/map/map.hpp"
#include "drivers/snmp/peer.hpp"
#include "drivers/snmp/reader.hpp"

namespace cooling::agent {

struct Reading {
  enum class State : std::uint8_t {
    unread,
    absent,      // the agent says that it has no such object or row
    no_reading,  // it marks the value as none
    number
  };
  State state = State::unread;
  std::int64_t number = 0;  // in the point's own scale
  std::int64_t sent = 0;    // as the agent sent it
  bool is_fallback = false;
};

class UnitReader {
 public:
  // Rows that were not found are looked for again after `survey_interval`, or sooner if they were there before.
  UnitReader(snmp::Channel& channel, const map::Map& map, snmp::Oid address, snmp::Version version, Duration timeout,
             Duration survey_interval);

  // By point. With `probe_first`, a dead agent costs one timeout.
  std::vector<Reading> read(bool probe_first = false);
  // Goes on until every object has been tried, however slow the agent is.
  std::vector<Reading> read_whole();
  const snmp::Reader& reader() const { return reader_; }

 private:
  using Tables = std::map<snmp::Oid, snmp::Walk>;

  std::vector<Reading> read_under_base();
  void survey();
  void plan_survey();
  void forget_survey();
  bool has_shifted(const snmp::Objects& found) const;
  std::vector<snmp::Oid> wanted() const;
  Reading reading_of(const map::Point& point, const map::Object& object, const snmp::Objects& found) const;
  Reading count_rows(const map::Object& object, const snmp::Objects& found, Tables& tables);
  // Nothing while a cell is not read.
  std::optional<bool> matches(const map::Object& object, const map::Cell& cell, const snmp::Oid& row,
                              const snmp::Objects& found) const;
  std::optional<bool> is_its_row(const map::Object& object, const snmp::Oid& row, const snmp::Objects& found) const;
  bool holds(const map::Cell& cell, const snmp::Value& value) const;
  snmp::Oid whole(const snmp::Oid& oid, const snmp::Oid& row = {}) const;

  const map::Map& map_;
  const std::vector<snmp::Oid>& bases_;
  snmp::Oid address_;
  snmp::Reader reader_;
  Duration timeout_;
  Duration survey_interval_;
  std::size_t base_ = 0;
  std::vector<const map::Object*> in_named_rows_;
  // The index of each one's row; nothing if the table has none. One that is not listed is not known.
  std::map<const map::Object*, std::optional<snmp::Oid>> rows_;
  std::set<const map::Object*> expected_rows_;  // that have been found before
  std::optional<TimePoint> short_since_;        // of one of those, or of any row at all
  TimePoint next_survey_ = TimePoint::min();
};

}  // namespace cooling::agent
