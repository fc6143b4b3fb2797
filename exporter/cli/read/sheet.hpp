// What one reading of a unit prints, whether by a map or raw.
#pragma once

#include "exporter/cli/text_table.hpp"

namespace cooling::cli {

struct Sheet {
  std::string heading;
  std::vector<std::string> columns;
  Rows rows;
  std::string footer;
  std::string json;
  std::string failure;  // why the unit gave nothing; there are no rows then
  bool good = false;    // all was read, and no check failed
};

}  // namespace cooling::cli
