// `findings`: what needs a person, from the running exporter, as a Nagios plugin reports it.
#pragma once

#include "exporter/cli/remote.hpp"

namespace cooling::cli {

struct FindingsOptions {
  Remote exporter;
  std::string language = "en";
  bool json = false;
};

constexpr int nagios_unknown = 3;

// 0 if nothing grave fires, 1 for a warning, 2 for a critical finding, and 3 if the exporter cannot say.
int run_findings(const FindingsOptions& options);

}  // namespace cooling::cli
