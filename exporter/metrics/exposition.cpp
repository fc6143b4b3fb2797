#include "exporter/metrics/exposition.hpp"

#include <fmt/format.h>

namespace cooling::metrics {

std::string label(std::string_view name, std::string_view value) {
  auto text = fmt::format(",{}=\"", name);
  for (const char c : value) {
    if (c == '\\' || c == '"' || c == '\n') text += '\\';
    text += c == '\n' ? 'n' : c;
  }
  return text + '"';
}

void FamilyWriter::add_header() {
  page_ +=
      fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help_, name_.ends_with("_total") ? "counter" : "gauge");
}

}  // namespace cooling::metrics
