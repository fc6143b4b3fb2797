#include "exporter/cli/read/survey.hpp"

#include <fmt/format.h>

#include "drivers/map/planner.hpp"
#include "exporter/cli/read/plausibility.hpp"

namespace cooling::cli {
namespace {

// A unit may ignore one read; after two in a row it is taken to be down.
constexpr unsigned most_unanswered_reads = 2;

}  // namespace

Survey Surveyor::take() {
  Survey survey;
  survey.points.resize(map_.points.size());
  unanswered_ = 0;
  for (const auto& planned : plan_polls(map_, {unit_.bus().settings().line, 0, {}}, true)) fetch(planned.read, survey);
  readings_.lose_all();
  // Twice, because a reading counts only once the alarm of its probe is known, which may lie in a later block.
  for (int pass = 0; pass < 2; ++pass) {
    for (const auto& block : survey.blocks) readings_.accept(block.read, block.data, block.time);
  }
  for (const auto& block : survey.blocks) {
    for (const auto& slot : readings_.slots()) {
      if (covers(map_.dialect, block.read, slot.span)) explain(block, slot, survey);
    }
  }
  return survey;
}

// A refused read is halved until only the points that the unit lacks are lost. A silent one never is.
void Surveyor::fetch(const modbus::Read& read, Survey& survey) {
  const auto& dialect = map_.dialect;
  std::vector<map::Slot> slots;
  std::vector<modbus::Read> spans;
  for (const auto& slot : readings_.slots()) {
    if (!covers(dialect, read, slot.span)) continue;
    slots.push_back(slot);
    if (!spans.empty() && covers(dialect, slot.span, spans.back())) spans.pop_back();
    if (spans.empty() || !covers(dialect, spans.back(), slot.span)) spans.push_back(slot.span);
  }
  if (unanswered_ < most_unanswered_reads) {
    auto reply = unit_.ask(read, bus::failures_to_give_up);
    unanswered_ = reply.answered() ? 0 : unanswered_ + 1;
    survey.up = survey.up || reply.answered();
    if (reply.outcome == modbus::Outcome::ok) {
      survey.blocks.push_back({read, std::move(reply.data), unit_.bus().now()});
      return;
    }
    if (reply.address_refused() && spans.size() > 1) {
      const auto joined = [&](const modbus::Read& first, const modbus::Read& last) {
        const auto count = (end_of(dialect, last) - first.address) / dialect.stride(read.table);
        return modbus::Read{read.table, first.address, static_cast<std::uint16_t>(count)};
      };
      fetch(joined(spans.front(), spans[spans.size() / 2 - 1]), survey);
      fetch(joined(spans[spans.size() / 2], spans.back()), survey);
      return;
    }
    survey.failure = describe(reply);
  }
  for (const auto& slot : slots)
    survey.points[slot.point] = {.remark = {"not read: " + survey.failure, "未读到：" + survey.failure},
                                 .unread = true};
}

void Surveyor::explain(const Block& block, const map::Slot& slot, Survey& survey) const {
  const auto& point = map_.points[slot.point];
  auto& reading = survey.points[slot.point];
  if (reading.unread) return;
  if (const auto& sample = readings_.values()[slot.point]) reading.value = sample->value;
  if (point.kind == map::Kind::clock) {
    if (!reading.value)
      reading.remark = {"an impossible date, or read at the turn of the hour", "日期无效，或恰逢整点"};
    return;
  }
  const auto bits = extract(map_.dialect, point, point.location, block.read, block.data);
  reading.raw = raw_number(point.type, bits);
  for (const auto& gate : point.gates) {
    const auto& state = readings_.values()[gate.point];
    if (state && (state->value != 0) == gate.open_when) continue;
    const auto& title = map_.points[gate.point].title;
    reading.remark = {fmt::format("left out: see \"{}\"", title.en), fmt::format("已略去：见“{}”", title.zh)};
    return;
  }
  if (is_no_reading(point, bits)) reading.remark = {"the unit has no reading", "机组无读数"};
  if (auto why = implausibility(point, bits)) {
    reading.remark = std::move(*why);
    reading.implausible = true;
  }
}

}  // namespace cooling::cli
