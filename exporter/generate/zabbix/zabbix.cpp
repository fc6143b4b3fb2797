#include "exporter/generate/zabbix/zabbix.hpp"

#include "exporter/generate/zabbix/exporter_template.hpp"
#include "exporter/generate/zabbix/unit_template.hpp"

namespace cooling::generate {

std::vector<File> zabbix_files(const Input& input) {
  std::vector<File> files;
  files.reserve(input.maps.size() + 1);
  for (const auto& map : input.maps)
    files.push_back({"alerts/zabbix/" + map->name + ".yaml", zabbix::unit_template(*map, input.language)});
  // No map's name holds a dot, so no map's file can replace this one.
  files.push_back({"alerts/zabbix/exporter.template.yaml", zabbix::exporter_template(input)});
  return files;
}

}  // namespace cooling::generate
