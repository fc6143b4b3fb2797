#include "exporter/generate/grafana/grafana.hpp"

#include <fmt/format.h>

#include "exporter/generate/grafana/alarm_list.hpp"
#include "exporter/generate/grafana/bus_health.hpp"
#include "exporter/generate/grafana/point_panel.hpp"
#include "exporter/generate/grafana/tiles.hpp"
#include "exporter/generate/grafana/uid.hpp"
#include "exporter/generate/grafana/wall.hpp"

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

std::vector<Panel> summary(const Scope& scope, const Input& input) {
  auto tile = tiles(scope, fmt::format(R"(label_join({}, "name", "", "device"))", scope.roster()), input);
  tile.width = 6;
  tile.value_size = 72;
  auto alarms = alarm_list(scope, scope.roster(), input);
  alarms.width = 18;
  return {tile, alarms};
}

Dashboard map_dashboard(const std::shared_ptr<const map::Map>& map, Language language) {
  const Input input{{map}, language};
  const auto scope = Scope::one_unit(map->name);
  // In the order of `Topic`.
  std::vector<Section> sections{
      {input.text({"Alarms and state", "告警与状态"}), summary(scope, input)},
      {map->equipment == map::Equipment::chiller ? input.text({"Water", "水路"}) : input.text({"Air", "空气"})},
      {input.text({"Refrigerant circuit", "制冷回路"})},
      {input.text({"Outputs and inputs", "输出与输入"})},
      {input.text({"Run hours", "运行时间"})},
      {input.text({"Settings", "设置"})},
  };
  for (const auto& group : groups_of(*map)) {
    auto panel = point_panel(group, scope, input);
    if (group.topic == Topic::condition) panel.width = group.content == Content::states ? 24 : 8;
    sections.at(static_cast<std::size_t>(group.topic)).panels.push_back(std::move(panel));
  }
  // A variant inherits its parent's title, and Grafana will not provision two of one title into a folder.
  return {.uid = dashboard_uid(map->name),
          .title = fmt::format("{} ({})", plain_text(input.text(map->title)), map->name),
          .map = map->name,
          .sections = sections};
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
    files.push_back({"dashboards/" + map->name + ".json", to_text(grafana::map_dashboard(map, input.language), input)});
  return files;
}

}  // namespace cooling::generate
