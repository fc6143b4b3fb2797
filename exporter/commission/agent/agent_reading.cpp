#include "exporter/commission/agent/agent_reading.hpp"

#include "drivers/agent/faults.hpp"
#include "drivers/agent/readings.hpp"
#include "drivers/map/impossible.hpp"
#include "exporter/commission/plausibility.hpp"

namespace cooling::commission {
namespace {

using AgentState = agent::Reading::State;

void explain_object(const agent::Reading& found, PointReading& reading) {
  const auto& point = *reading.point;
  if (found.state == AgentState::unread) {
    reading.remark = {"not read: it failed, is no number, or its table is not whole or not clear",
                      "未读到：请求失败、不是数字，或所在的表不完整、不明确"};
    reading.unread = true;
  } else if (found.state == AgentState::absent) {
    reading.remark = point.optional ? map::Text{"this unit lacks it", "本机组没有此项"}
                                    : map::Text{"not read: the agent has no such object", "未读到：网卡没有该对象"};
    reading.unread = !point.optional;
  } else if (const auto bits = static_cast<std::uint64_t>(found.number);
             found.state == AgentState::no_reading || is_no_reading(point, bits)) {
    reading.remark = {"the unit has no reading", "机组无读数"};
  } else {
    reading.raw = static_cast<double>(found.sent);
    if (found.is_fallback) {
      const auto oid = snmp::oid_text(point.objects.back().oid);
      reading.remark = {"read from " + oid, "读自 " + oid};
    }
    if (auto why = implausibility(point, bits)) {
      reading.remark = std::move(*why);
      reading.implausible = true;
    }
    if (point.is_number() && !decode(point, bits)) reading.remark = why_left_out(point, bits);
  }
}

}  // namespace

UnitReading read_agent_points(agent::UnitReader& unit, const map::Map& map, const agent::Settings& settings) {
  const auto found = unit.read_whole();
  UnitReading result;
  if (agent::is_cut_off(map, found)) {
    result.agent_fault = agent::unit_cut_off();
  } else if (!agent::has_data(map, found)) {
    const auto& lost = unit.reader().lost();
    result.agent_fault = lost ? agent::fault_of_lost(*lost, settings.port, settings.credentials)
                              : agent::fault_of_empty(unit.reader().refusal(), map);
  }
  agent::Readings readings(map);
  if (!result.agent_fault) readings.accept(map, found, {});
  source::DeviceSnapshot snapshot;
  readings.fill(map, snapshot);
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    const auto& point = map.points[i];
    const auto& sample = snapshot.values[i];
    auto& reading = result.points.emplace_back(
        PointReading{.point = &point, .value = sample ? std::optional(sample->value) : std::nullopt});
    explain_object(found[i], reading);
    if (sample || !reading.remark.en.empty() || point.gates.empty()) continue;
    const auto& title = map.points[point.gates.front().point].title;
    reading.remark = {"left out: see \"" + title.en + "\"", "已略去：见“" + title.zh + "”"};
  }
  return result;
}

bool belongs_to(const map::Map& map, const snmp::Oid& oid) {
  const auto is_its = [&](const map::Object& object) {
    // A table's columns are side by side under its entry.
    const snmp::Oid root(object.oid.begin(), object.oid.end() - (object.row.empty() ? 0 : 1));
    return std::ranges::any_of(map.agent->bases, [&](const snmp::Oid& base) {
      return snmp::is_under(oid, snmp::joined(base, root)) ||
             (object.count && snmp::is_under(oid, snmp::joined(base, *object.count)));
    });
  };
  return std::ranges::any_of(map.points,
                             [&](const map::Point& point) { return std::ranges::any_of(point.objects, is_its); });
}

}  // namespace cooling::commission
