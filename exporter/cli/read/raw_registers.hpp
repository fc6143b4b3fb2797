// Registers without a map, each with the spellings of its address and of its value, for someone who is writing one.
#pragma once

#include "drivers/map/map.hpp"
#include "exporter/cli/read/dialogue.hpp"
#include "exporter/cli/read/sheet.hpp"

namespace cooling::cli {

struct RawOptions {
  std::string registers;  // "0-15,0x20"
  std::optional<int> numbering;
  std::string table;
  bool byte_addressed = false;
};

struct RawPlan {
  map::Dialect dialect;
  std::vector<modbus::Read> reads;
};

// Throws `UsageError`.
RawPlan plan_raw_reads(const RawOptions& options);

Sheet raw_sheet(Dialogue& unit, const RawPlan& plan, bool chinese);

}  // namespace cooling::cli
