#include "exporter/web/finding_json.hpp"

#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"
#include "exporter/control/value_json.hpp"

namespace cooling::web {

std::string findings_json(const site::State& state) {
  using control::Json;
  const auto or_null = [](const std::string& name) { return name.empty() ? Json() : Json(name); };
  const auto bilingual = [](const map::Text& text) { return Json{{"en", text.en}, {"zh", text.zh}}; };
  auto findings = Json::array();
  for (const auto& finding : state.findings) {
    findings.push_back({{"id", finding.id},
                        {"finding", name(finding.kind)},
                        {"severity", name(finding.severity)},
                        {"state", name(finding.state)},
                        {"since", text::time_text(std::chrono::system_clock::to_time_t(finding.since))},
                        {"device", or_null(finding.about.device)},
                        {"point", or_null(finding.about.point)},
                        {"group", or_null(finding.about.group)},
                        {"bus", or_null(finding.about.bus)},
                        {"room", or_null(room_of(state.config(), finding))},
                        {"title", bilingual(finding.title)},
                        {"check", bilingual(finding.check)},
                        {"suppressed_by", or_null(finding.suppressed_by)},
                        {"spares", finding.spares}});
  }
  return control::json_text({{"findings", std::move(findings)}});
}

}  // namespace cooling::web
