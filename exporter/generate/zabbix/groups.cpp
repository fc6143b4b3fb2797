#include "exporter/generate/zabbix/findings.hpp"
#include "exporter/generate/zabbix/parts.hpp"

namespace cooling::generate::zabbix {

void add_groups(Template& exporter) {
  exporter.add_macro("GROUP.POLLS", "#5",
                     {"At #5 the exporter's delay applies. Otherwise a group's problem also waits for so many polls.",
                      "为 #5 时采用采集器的延时，否则机组群的问题还要连续持续这么多次轮询。"});
  exporter.add_conditions("Group condition", health::group_conditions);
  const auto item = [&](const std::string& name, const Text& title, const char* unknown = "") {
    const Step pick{"JSONPATH", {"$.groups['{#GROUP.ID}']." + name}, unknown};
    return Item{group_key(name), of_group(title), {pick}, {{"component", "group"}, {"group", "{#GROUP}"}}};
  };
  auto condition = item("condition", {"condition", "状况"}, "-1");
  condition.value_type = "CHAR";
  condition.value_map = "Group condition";
  Contents prototypes{{condition, item("running_units", {"units running", "运行台数"}),
                       item("available_units", {"units available", "可用台数"}),
                       item("min_running_units", {"units needed", "所需台数"}),
                       item("units", {"members", "成员台数"})}};
  add_kinds(health::Subject::group, prototypes);
  exporter.add_dependent_rule("cooling.groups", {"Groups", "机组群"}, {summary_discovery("groups", "GROUP")},
                              prototypes);
}

}  // namespace cooling::generate::zabbix
