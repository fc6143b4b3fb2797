#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "drivers/map/clock.hpp"
#include "exporter/cli/read/tables.hpp"
#include "exporter/control/value_json.hpp"

namespace cooling::cli {
namespace {

using commission::OtherReading;
using commission::PointReading;
using commission::UnitReading;
using control::Json;
using map::Kind;
using map::Text;

// With the register's decimals, as a panel shows it: 26.0.
std::string panel_number(const map::Point& point, double value) {
  const auto decimals = std::log10(point.divide);
  const auto fixed = fmt::format("{:.{}f}", value, static_cast<int>(std::lround(decimals)));
  const auto shortest = map::number_text(value);
  return fixed.starts_with(shortest) ? fixed : shortest;
}

class Writer {
 public:
  Writer(const map::Map& map, const UnitReading& reading, bool chinese)
      : map_(map), points_(reading.points), chinese_(chinese) {}

  std::string say(const Text& text) const { return chinese_ ? text.zh : text.en; }

  std::string heading(const std::string& address) const {
    const auto alarms_at = [&](std::optional<double> value) {
      return std::ranges::count_if(
          points_, [&](const auto& one) { return one.point->kind == Kind::alarm && one.value == value; });
    };
    const auto raised = alarms_at(1);
    const auto unknown = alarms_at(std::nullopt);
    const auto line = say({fmt::format("{} ({}){}. Alarms raised: {}{}.", map_.title.en, map_.name,
                                       address.empty() ? "" : " at address " + address, raised,
                                       unknown > 0 ? fmt::format("; NOT KNOWN: {}", unknown) : ""),
                           fmt::format("{}（{}）{}。当前告警：{}{}。", map_.title.zh, map_.name,
                                       address.empty() ? "" : "，地址 " + address, raised,
                                       unknown > 0 ? fmt::format("；状态未知：{}", unknown) : "")});
    return text_table({{line}});
  }

  // Raised alarms by severity, then alarms that are not known, then the other points, then the alarms that are clear.
  Rows rows() const {
    auto order = points_;
    std::ranges::stable_sort(order, {}, [](const PointReading& reading) {
      if (reading.point->kind != Kind::alarm) return reading.point->kind == Kind::measurement ? 4 : 5;
      return reading.value == 1 ? static_cast<int>(reading.point->severity) : (reading.value ? 6 : 3);
    });
    Rows rows;
    for (const auto& reading : order) {
      const auto& point = *reading.point;
      if (point.write_only) continue;
      rows.push_back({say(point.title) + (point.assumed.empty() ? "" : " *"), point.place(),
                      reading.raw ? map::number_text(*reading.raw) : "", value_text(point, reading.value), point.name,
                      say(reading.remark)});
    }
    return rows;
  }

  std::string legend() const {
    const auto marked = [](const map::Point& point) { return !point.write_only && !point.assumed.empty(); };
    if (std::ranges::none_of(map_.points, marked)) return "";
    return say({"\n* The manual leaves something open, and the map assumes it; --verify lists what.\n",
                "\n* 手册未写明，点表作了假定；--verify 会列出。\n"});
  }

  std::string verdict(std::size_t compared) const {
    auto text = section({fmt::format("Of {} points read both in a block and alone, these differ", compared),
                         fmt::format("{} 个点已成块并单独读取，结果不一致的有", compared)},
                        flagged(&PointReading::inconsistent));
    if (map_.agent) text.clear();
    if (std::ranges::any_of(points_, &PointReading::inconsistent)) {
      text += say(
          {"  The unit may leave out a register that it lacks, which shifts the later ones. Drop the first of "
           "these points in a map of your own, and verify again.\n",
           "  机组可能略过了它没有的寄存器，使其后的值错位。请在自己的点表中删去（drop）其中第一个点，再验证一次。\n"});
    }
    text += section({"Implausible values", "不合理的值"}, flagged(&PointReading::implausible));
    text += section({"Points that could not be read", "未能读取的点"}, flagged(&PointReading::unread));
    return text + section({"Assumptions to confirm on the panel (*)", "请在面板上核对的假定（*）"}, assumptions());
  }

  // Under each point, the keys that the map could have instead, and the value that they give.
  std::string others(const std::vector<OtherReading>& others) const {
    Rows rows;
    const PointReading* last = nullptr;
    for (const auto& other : others) {
      const auto& own = points_[other.index];
      if (std::exchange(last, &own) != &own)
        rows.push_back({"", own.point->name, value_text(*own.point, own.value), say({"as in the map", "按现有点表"})});
      rows.push_back({"", "", value_text(other.point, other.value), other.keys});
    }
    if (rows.empty()) return "";
    return section({"Other readings of the marked points. If the panel shows one, put its keys into the map",
                    "带 * 的点的其他读法。若与面板一致，请把相应的键写入点表"},
                   rows);
  }

 private:
  std::string value_text(const map::Point& point, std::optional<double> value) const {
    if (!value) return "?";
    if (point.kind == Kind::clock) return text::time_text(static_cast<std::time_t>(*value));
    if (point.kind == Kind::alarm) {
      constexpr std::array severities{"严重", "警告", "提示"};
      if (*value == 0) return say({"clear", "正常"});
      return say({fmt::format("RAISED ({})", name(point.severity)),
                  fmt::format("告警（{}）", severities.at(static_cast<std::size_t>(point.severity)))});
    }
    if (point.is_boolean()) return say(*value != 0 ? Text{"on", "开"} : Text{"off", "关"});
    if (point.is_number())
      return panel_number(point, *value) + (point.unit.symbol.empty() ? "" : " " + point.unit.symbol);
    const auto* state = point.state_with_code(*value);
    return say(state != nullptr ? state->title : Text{"unknown", "未知"});
  }

  std::string section(const Text& title, const Rows& rows) const {
    return "\n" + say(title) + say(rows.empty() ? Text{": none.\n", "：无。\n"} : Text{":\n", "：\n"}) +
           text_table(rows);
  }

  Rows flagged(bool PointReading::*flag) const {
    Rows rows;
    for (const auto& reading : points_) {
      if (reading.*flag) rows.push_back({"", reading.point->place(), reading.point->name, say(reading.remark)});
    }
    return rows;
  }

  // Each assumption once, with the registers that it is about.
  Rows assumptions() const {
    constexpr std::size_t most_named = 8;
    std::vector<std::string> order;
    std::map<std::string, std::vector<std::string>> registers;
    for (const auto& point : map_.points) {
      if (point.assumed.empty()) continue;
      if (!registers.contains(point.assumed)) order.push_back(point.assumed);
      registers[point.assumed].push_back(point.place());
    }
    Rows rows;
    for (const auto& assumption : order) {
      auto& named = registers[assumption];
      if (const auto all = named.size(); all > most_named) {
        named.resize(most_named);
        named.back() = fmt::format("… ({})", all);
      }
      rows.push_back({"", fmt::format("{}: {}", fmt::join(named, ", "), assumption)});
    }
    return rows;
  }

  const map::Map& map_;
  const std::vector<PointReading>& points_;
  bool chinese_;
};

Json reading_json(const PointReading& reading) {
  auto json = control::point_json(*reading.point, reading.value);
  json["raw"] = reading.raw ? control::number_json(*reading.raw) : Json();
  json["remark"] = reading.remark.en.empty() ? Json() : Json(reading.remark.en);
  return json;
}

Json names_json(const UnitReading& reading, bool PointReading::*flag) {
  auto names = Json::array();
  for (const auto& one : reading.points) {
    if (one.*flag) names.push_back(one.point->name);
  }
  return names;
}

}  // namespace

Table point_table(const map::Map& map, const UnitAddress& address, const UnitReading& reading,
                  const std::vector<OtherReading>& others, bool chinese) {
  const auto& [points, blocks, compared, agent_fault] = reading;
  Table table;
  const auto down = map.agent ? agent_fault : commission::why_down(blocks).value_or(modbus::Fault());
  const auto address_text = std::visit([](const auto& own) { return fmt::to_string(own); }, address);
  Json json{{"time", text::time_text(std::time(nullptr))},
            {"address", map.agent ? Json() : Json(std::get<std::uint8_t>(address))},
            {"map", map.name},
            {"up", !down}};
  if (map.agent && !address_text.empty()) json["snmp_address"] = address_text;
  if (down) json["reason"] = table.failure = down.en();
  for (const auto& one : points) json["points"].push_back(reading_json(one));
  for (const auto& other : others) {
    json["points"][other.index]["other_readings"].push_back(
        {{"keys", other.keys}, {"value", control::point_json(other.point, other.value)["value"]}});
  }
  if (compared) {
    json["verify"] = {{"compared", *compared},
                      {"inconsistent", names_json(reading, &PointReading::inconsistent)},
                      {"implausible", names_json(reading, &PointReading::implausible)},
                      {"unread", names_json(reading, &PointReading::unread)}};
  }
  table.json = control::json_text(json);
  if (down) return table;
  const Writer writer(map, reading, chinese);
  table.heading = writer.heading(address_text);
  table.columns = chinese ? std::vector<std::string>{"名称", "寄存器", "原始值", "值", "点名", "备注"}
                          : std::vector<std::string>{"TITLE", "REGISTER", "RAW", "VALUE", "POINT", "REMARK"};
  if (map.agent) table.columns[1] = "OID";
  table.rows = writer.rows();
  table.footer = (compared ? writer.verdict(*compared) : writer.legend()) + writer.others(others);
  table.good = std::ranges::none_of(points, [&](const PointReading& one) {
    return one.unread || one.inconsistent || (reading.compared && one.implausible);
  });
  return table;
}

}  // namespace cooling::cli
