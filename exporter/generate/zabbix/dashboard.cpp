#include "exporter/generate/zabbix/dashboard.hpp"

#include <fmt/format.h>

#include "exporter/generate/zabbix/names.hpp"
#include "exporter/generate/zabbix/points.hpp"

namespace cooling::generate::zabbix {
namespace {

using map::Point;
using map::Quantity;

// Zabbix's grid has 24 columns and 64 rows.
constexpr std::size_t columns = 24;
constexpr std::size_t tile_height = 2;
constexpr std::size_t graph_height = 5;
constexpr std::size_t most_graphs = 2 * ((64 - tile_height) / graph_height);

struct Topic {
  int rank = 0;
  std::string id;
  map::Text title;
};

// A discharge line at 80 °C would flatten the air's curves, so temperatures are three topics.
Topic temperature_topic(const Point& point) {
  const auto name = map::without_instance(point.name);
  if (name.ends_with("_air_temperature")) return {0, "air", {"Air temperature", "空气温度"}};
  if (name.ends_with("_water_temperature")) return {0, "water", {"Water temperature", "水温"}};
  if (name == "remote_temperature") return {8, "remote", {"Remote temperature", "远程温度"}};
  return {4, "temperature", {"Other temperatures", "其他温度"}};
}

Topic topic_of(const Point& point) {
  const auto in_unit = [&](int rank, const std::string& en, const std::string& zh) {
    const auto symbol = literal(point.unit.symbol, 80);
    return Topic{rank, "unit/" + point.unit.symbol, {en + ", " + symbol, zh + "（" + symbol + "）"}};
  };
  switch (point.unit.quantity) {
    case Quantity::temperature: return temperature_topic(point);
    case Quantity::humidity: return in_unit(1, "Humidity", "湿度");
    case Quantity::flow: return in_unit(1, "Flow", "流量");
    case Quantity::share: return in_unit(2, "Output", "输出");
    case Quantity::pressure: return in_unit(3, "Pressure", "压力");
    case Quantity::current: return in_unit(5, "Current", "电流");
    case Quantity::voltage: return in_unit(5, "Voltage", "电压");
    case Quantity::power: return in_unit(5, "Power", "功率");
    case Quantity::frequency: return in_unit(5, "Frequency", "频率");
    case Quantity::speed: return in_unit(5, "Speed", "转速");
    case Quantity::time: return in_unit(9, "Run time", "运行时间");
    default: return in_unit(6, "Readings", "读数");
  }
}

struct Box {
  std::size_t x, y, width, height;
};

Json field(const char* type, const char* name, Json value) {
  return {{"type", type}, {"name", name}, {"value", std::move(value)}};
}

Json widget(const char* type, const Box& box, Json fields) {
  Json one{{"type", type}};
  if (box.x != 0) one["x"] = std::to_string(box.x);
  if (box.y != 0) one["y"] = std::to_string(box.y);
  one["width"] = std::to_string(box.width);
  if (box.height != tile_height) one["height"] = std::to_string(box.height);
  one["fields"] = std::move(fields);
  return one;
}

Json tile_row(const Template& owner, const Pairs& tiles) {
  auto widgets = Json::array();
  const auto width = columns / tiles.size();
  for (const auto& [title, key] : tiles) {
    auto tile = widget("ITEM", {widgets.size() * width, 0, width, tile_height},
                       Json::array({field("INTEGER", "adv_conf", "1"), field("INTEGER", "decimal_places", "0"),
                                    field("INTEGER", "show", "2"), field("INTEGER", "value_size", "30"),
                                    field("ITEM", "itemid", {{"key", key}, {"host", owner.name()}})}));
    tile["name"] = title;
    widgets.push_back(std::move(tile));
  }
  return widgets;
}

}  // namespace

std::vector<Graph> unit_graphs(const Template& unit, const map::Map& map) {
  std::map<std::pair<int, std::string>, std::vector<const Point*>> topics;
  for (const auto& point : map.points) {
    if (point.kind != map::Kind::measurement || point.write_only || point.unit.symbol.empty()) continue;
    const auto topic = topic_of(point);
    topics[{topic.rank, topic.id}].push_back(&point);
  }
  std::vector<Graph> graphs;
  std::map<std::string, int> uses;  // Zabbix refuses two graphs of one name
  for (const auto& [topic, points] : topics) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (i % Template::most_lines == 0) {
        auto name = unit.say(topic_of(*points[i]).title);
        if (const auto use = ++uses[name]; use > 1) name += fmt::format(" ({})", use);
        graphs.push_back({fmt::format("{}/{}", topic.second, i / Template::most_lines), std::move(name)});
      }
      graphs.back().keys.push_back(point_key(*points[i]));
    }
  }
  return graphs;
}

Json unit_widgets(const Template& unit, const map::Map& map, const std::vector<Graph>& graphs) {
  Pairs tiles{{unit.say({"Contact", "通信状态"}), "cooling.contact"},
              {unit.say({"Active alarms", "当前告警数"}), "cooling.alarms.active"}};
  for (const auto& point : map.points) {
    const auto name = map::without_instance(point.name);
    if ((name == "running" || name == "unit_state") && !point.write_only && tiles.size() < 4 &&
        (point.is_boolean() || point.kind == map::Kind::state))
      tiles.emplace_back(literal(unit.say(point.title), 255), point_key(point));
  }
  auto widgets = tile_row(unit, tiles);
  for (std::size_t i = 0; i < std::min(graphs.size(), most_graphs); ++i) {
    const Box box{i % 2 * columns / 2, tile_height + i / 2 * graph_height, columns / 2, graph_height};
    const auto graph = field("GRAPH", "graphid", {{"name", graphs[i].name}, {"host", unit.name()}});
    widgets.push_back(widget("GRAPH_CLASSIC", box, Json::array({graph})));
    widgets.back()["name"] = graphs[i].name;
  }
  return widgets;
}

Json exporter_widgets(const Template& exporter, const Pairs& tiles, const std::vector<Graph>& prototypes) {
  auto widgets = tile_row(exporter, tiles);
  const auto width = columns / prototypes.size();
  for (std::size_t i = 0; i < prototypes.size(); ++i) {
    const auto graph = field("GRAPH_PROTOTYPE", "graphid", {{"name", prototypes[i].name}, {"host", exporter.name()}});
    widgets.push_back(widget("GRAPH_PROTOTYPE", {i * width, tile_height, width, 2 * graph_height},
                             Json::array({field("INTEGER", "columns", "1"), field("INTEGER", "rows", "2"), graph})));
  }
  return widgets;
}

}  // namespace cooling::generate::zabbix
