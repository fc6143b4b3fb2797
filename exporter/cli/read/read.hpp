// `read`: one unit's values or raw registers, once or until Ctrl-C.
#pragma once

#include "exporter/cli/connection.hpp"
#include "exporter/cli/read/register_list.hpp"

namespace cooling::cli {

struct ReadOptions {
  ConnectionOptions connection;
  std::string address;  // empty if none was given
  std::string map;
  RawOptions raw;
  std::string language = "en";
  bool json = false;
  bool watch = false;
  Duration interval = std::chrono::seconds(1);
  bool verify = false;
  std::string capture;
  std::string maps_folder;
};

int run_read(const ReadOptions& options);

}  // namespace cooling::cli
