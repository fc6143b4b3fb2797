#include "exporter/generate/grafana/grafana.hpp"

#include "exporter/generate/grafana/parts.hpp"
#include "exporter/generate/grafana/uid.hpp"

namespace cooling::generate {
namespace grafana {
namespace {

constexpr auto dashboard_provider = R"(# Goes in /etc/grafana/provisioning/dashboards/.
apiVersion: 1
providers:
  - name: cooling_exporter
    type: file
    folder: Cooling
    options:
      path: /var/lib/grafana/dashboards/cooling
)";

constexpr auto data_source =
    R"(# Goes in /etc/grafana/provisioning/datasources/, unless Grafana already has your Prometheus.
apiVersion: 1
datasources:
  - name: Cooling Prometheus
    uid: cooling-prometheus
    type: prometheus
    access: proxy
    url: http://localhost:9090
    jsonData:
      # Prometheus's scrape_interval. With less than that here, graphs of rates stay empty.
      timeInterval: 15s
)";

Dashboard map_dashboard(const map::Map& map, const Input& input) {
  auto tile = unit_tile({&map}).sized(6, 8);
  tile.title_size = 24;
  tile.value_size = 72;
  // In the order of `Topic`.
  std::vector<Section> sections{
      {{"Alarms and state", "告警与状态"}, {tile, finding_list(input, false).sized(18, 8)}},
      {map.equipment == map::Equipment::chiller ? Text{"Water", "水路"} : Text{"Air", "空气"}},
      {{"Refrigerant circuit", "制冷回路"}},
      {{"Outputs and inputs", "输出与输入"}},
      {{"Alarm history", "告警历史"}},
      {{"Run hours", "运行时间"}},
      {{"Settings", "设置"}},
  };
  for (const auto& group : groups_of(map))
    add_point_panels(group, sections.at(static_cast<std::size_t>(group.topic)).panels);
  // A variant inherits its parent's title, and Grafana will not provision two of one title into a folder.
  const auto title = plain_text(map.title) + both(" (" + map.name + ")");
  return {.uid = dashboard_uid(map.name), .title = title, .map = map.name, .sections = sections};
}

}  // namespace
}  // namespace grafana

std::vector<File> grafana_files(const Input& input) {
  // In folders of their own, which no map's name can reach.
  std::vector<File> files{{"dashboards/fleet/wall.json", to_text(grafana::wall(input), input)},
                          {"dashboards/fleet/bus.json", to_text(grafana::bus_health(input), input)},
                          {"dashboards/provisioning/dashboards/cooling.yaml", grafana::dashboard_provider},
                          {"dashboards/provisioning/datasources/cooling.yaml", grafana::data_source}};
  for (const auto& map : input.maps)
    files.push_back({"dashboards/" + map->name + ".json", to_text(grafana::map_dashboard(*map, input), input)});
  return files;
}

}  // namespace cooling::generate
