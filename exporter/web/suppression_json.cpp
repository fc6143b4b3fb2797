#include "exporter/web/suppression_json.hpp"

#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"

namespace cooling::web {

using control::Json;

Json suppression_json(const health::Suppression* suppression) {
  if (suppression == nullptr) return {};
  return {{"who", suppression->who},
          {"reason", suppression->reason},
          {"since", text::time_text(std::chrono::system_clock::to_time_t(suppression->since))},
          {"until", text::time_text(std::chrono::system_clock::to_time_t(suppression->until))}};
}

std::string suppressions_json(std::span<const health::Suppression> suppressions) {
  Json lists{{"maintenance", Json::array()}, {"shelves", Json::array()}};
  for (const auto& suppression : suppressions) {
    const bool is_shelf = suppression.type == health::Suppression::Type::shelf;
    Json json{{is_shelf ? "id" : "device", suppression.target}};
    json.update(suppression_json(&suppression));
    if (is_shelf) {
      json["severity"] = name(suppression.severity);
      json["title"] = {{"en", suppression.title.en}, {"zh", suppression.title.zh}};
    }
    lists[is_shelf ? "shelves" : "maintenance"].push_back(std::move(json));
  }
  return control::json_text(lists);
}

}  // namespace cooling::web
