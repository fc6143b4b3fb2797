// Log lines on standard error, in logfmt or JSON. Whatever a message holds, it stays one line.
#pragma once

#include <string>

namespace cooling::cli {

void start_logging(const std::string& level, const std::string& format);

}  // namespace cooling::cli
