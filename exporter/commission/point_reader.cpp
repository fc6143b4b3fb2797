#include "exporter/commission/point_reader.hpp"

#include <fmt/format.h>

#include <cmath>

#include "drivers/map/impossible.hpp"
#include "drivers/map/planner.hpp"
#include "exporter/commission/plausibility.hpp"

namespace cooling::commission {
namespace {

void explain(const map::Map& map, const source::Values& values, const Block& block, PointReading& reading) {
  const auto& point = *reading.point;
  if (!has_data(block)) {
    const auto cause = fault_of(block.reply);
    reading = {.point = &point, .remark = {"not read: " + cause.en(), "未读到：" + cause.zh()}, .unread = true};
    return;
  }
  if (point.kind == map::Kind::clock) {
    if (!reading.value)
      reading.remark = {"an impossible date, or read at the turn of the hour", "日期无效，或恰逢整点"};
    return;
  }
  const auto bits = extract(map.dialect, point, point.location, block.read, block.reply.data);
  reading.raw = raw_number(point, bits);
  for (const auto& gate : point.gates) {
    const auto& state = values[gate.point];
    if (reading.value || (state && (state->value != 0) == gate.open_when)) continue;
    const auto& title = map.points[gate.point].title;
    reading.remark = {fmt::format("left out: see \"{}\"", title.en), fmt::format("已略去：见“{}”", title.zh)};
    return;
  }
  if (is_no_reading(point, bits)) reading.remark = {"the unit has no reading", "机组无读数"};
  if (auto why = implausibility(point, bits)) {
    reading.remark = std::move(*why);
    reading.implausible = true;
  }
  if (point.is_number() && std::isfinite(*reading.raw) && !decode(point, bits))
    reading.remark = why_left_out(point, bits);
}

}  // namespace

std::optional<modbus::Fault> why_down(const std::vector<Block>& blocks) {
  if (std::ranges::any_of(blocks, &modbus::Reply::answered, &Block::reply)) return std::nullopt;
  return fault_of(blocks.back().reply);
}

UnitReading read_points(bus::Reader& unit, const modbus::LineSettings& line, const map::Map& map,
                        bus::Readings& readings) {
  std::vector<modbus::Read> reads;
  for (const auto& planned : plan_polls(map, {line, 0, {}}, true)) reads.push_back(planned.read);
  return points_in(unit.read_split(reads, {map.dialect, readings.slots()}), map, readings);
}

UnitReading points_in(std::vector<Block> blocks, const map::Map& map, bus::Readings& readings) {
  UnitReading result{.blocks = std::move(blocks)};
  readings.lose_all();
  // Twice, because a reading counts only once the alarm of its sensor is known, which may lie in a later block.
  for (int pass = 0; pass < 2; ++pass) {
    for (const auto& block : result.blocks) {
      if (has_data(block)) readings.accept(block.read, block.reply.data, block.time);
    }
  }
  for (const auto& point : map.points) {
    const auto& sample = readings.values()[result.points.size()];
    result.points.push_back({.point = &point, .value = sample ? std::optional(sample->value) : std::nullopt});
  }
  for (const auto& block : result.blocks) {
    for (const auto& slot : readings.slots()) {
      if (covers(map.dialect, block.read, slot.span) && !result.points[slot.point].unread)
        explain(map, readings.values(), block, result.points[slot.point]);
    }
  }
  return result;
}

}  // namespace cooling::commission
