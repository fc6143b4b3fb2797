#include "exporter/health/finding.hpp"

namespace cooling::health {

std::string room_of(const config::Config& config, const Finding& finding) {
  switch (row_of(finding.kind).subject) {
    case Subject::device: return config::room_of(config.devices[finding.subject].labels);
    case Subject::group: return config::room_of(config.groups[finding.subject].labels);
    case Subject::bus: return config::room_of(config.buses[finding.subject].labels);
    case Subject::exporter: break;
  }
  return "";
}

}  // namespace cooling::health
