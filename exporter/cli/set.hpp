// `set`: a client of the running exporter's write endpoint.
#pragma once

#include <string>

namespace cooling::cli {

struct SetOptions {
  std::string device;
  std::string point;
  std::string value;
  std::string url = "http://localhost:10160";
  std::string token_file;
  bool dry_run = false;
  bool yes = false;
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
};

// 0 only when the exporter answers 200.
int run_set(const SetOptions& options);

}  // namespace cooling::cli
