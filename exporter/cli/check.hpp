// `check`: every error in a site's files, with no port opened.
#pragma once

#include "exporter/cli/serve.hpp"

namespace cooling::cli {

int run_check(const Files& files);

}  // namespace cooling::cli
