// Reads every point of a unit once. Values are the exporter's own; where it would have none, this says why.
#pragma once

#include "drivers/bus/readings.hpp"
#include "exporter/cli/read/dialogue.hpp"

namespace cooling::cli {

struct PointReading {
  std::optional<double> raw;
  std::optional<double> value;  // in the terms of `Sample::value`
  map::Text remark;             // why there is no value, or why not to believe it
  bool unread = false;
  bool implausible = false;
  bool inconsistent = false;  // its block read and its single read differ
};

struct Block {
  modbus::Read read;
  modbus::Bytes data;
  TimePoint time;
};

struct Survey {
  std::vector<PointReading> points;  // by the index of the map's points
  std::vector<Block> blocks;
  std::string failure;  // of the last read that failed
  bool up = false;
};

class Surveyor {
 public:
  Surveyor(Dialogue& unit, const map::Map& map) : unit_(unit), map_(map), readings_(map) {}

  // Nothing in it is older than this call.
  Survey take();

 private:
  void fetch(const modbus::Read& read, Survey& survey);
  void explain(const Block& block, const map::Slot& slot, Survey& survey) const;

  Dialogue& unit_;
  const map::Map& map_;
  bus::Readings readings_;
  unsigned unanswered_ = 0;
};

}  // namespace cooling::cli
