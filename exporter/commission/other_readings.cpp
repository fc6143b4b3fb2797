#include "exporter/commission/other_readings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "drivers/map/codec.hpp"
#include "drivers/map/doubt.hpp"
#include "drivers/map/layout.hpp"

namespace cooling::commission {
namespace {

using map::Doubt;
using map::Point;
using map::Type;
using Variants = std::vector<std::pair<std::string, Point>>;

void add_scales(Variants& variants, const Point& point) {
  const auto add = [&](double multiply, double divide) {
    auto other = point;
    other.multiply = multiply;
    other.divide = divide;
    std::string keys = multiply == 1 ? "" : fmt::format("multiply = {}", multiply);
    if (divide != 1 || keys.empty()) keys += fmt::format("{}divide = {}", keys.empty() ? "" : ", ", divide);
    variants.emplace_back(keys, other);
  };
  for (const double divide : {1, 10, 100}) add(1, divide);
  add(point.divide, point.multiply);
}

void add_types(Variants& variants, const Point& point) {
  const auto add = [&](Type type, map::WordOrder order) {
    auto other = point;
    other.type = type;
    other.word_order = order;
    auto keys = fmt::format("type = \"{}\"", name(type));
    if (width_in_bits(type) > 16)
      keys += fmt::format(", word_order = \"{}\"", map::word_order_names.at(static_cast<std::size_t>(order)));
    variants.emplace_back(keys, other);
  };
  using enum map::WordOrder;
  const bool any_type = is_in_doubt(point, Doubt::type);
  const auto width = width_in_bits(point.type);
  if (width > 16 && is_in_doubt(point, Doubt::word_order)) {
    for (const auto order : {abcd, cdab, badc, dcba}) add(point.type, order);
  }
  for (const auto type : {Type::int16, Type::uint16, Type::int32, Type::uint32, Type::float32}) {
    const bool other_sign = width_in_bits(type) == width && type != Type::float32 && point.type != Type::float32;
    if (!any_type && !(other_sign && is_in_doubt(point, Doubt::sign))) continue;
    add(type, point.word_order);
    if (any_type && width_in_bits(type) > 16) add(type, point.word_order == abcd ? cdab : abcd);
  }
}

Variants variants_of(Point point) {
  Variants variants;
  point.valid.reset();
  if (is_in_doubt(point, Doubt::table)) {
    using enum modbus::Table;
    auto other = point;
    auto& table = other.location.table;
    table = holds_bits(table) ? (table == coil ? discrete : coil) : (table == input ? holding : input);
    variants.emplace_back(fmt::format("table = \"{}\"", name(table)), other);
  }
  if (point.bit.value_or(0) > 0 && is_in_doubt(point, Doubt::bit)) {
    auto other = point;
    other.bit = *point.bit - 1;
    variants.emplace_back(fmt::format("bit = {}", *other.bit), other);
  }
  if (point.is_boolean() && is_in_doubt(point, Doubt::polarity)) {
    auto other = point;
    std::swap(other.polarity.on, other.polarity.off);
    variants.emplace_back(map::is_on(other.polarity, 0) == true ? "on = 0" : "off = 0", other);
  }
  if (!point.is_number()) return variants;
  if (is_in_doubt(point, Doubt::scale)) add_scales(variants, point);
  if (!point.bits && !point.high && width_in_bits(point.type) >= 16) add_types(variants, point);
  return variants;
}

// The registers that were read, and those that are asked for on top.
class Registers {
 public:
  Registers(const map::Dialect& dialect, std::vector<Block> blocks, bus::Reader* unit)
      : dialect_(dialect), blocks_(std::move(blocks)), unit_(unit) {}

  std::optional<std::uint64_t> bits_of(const Point& point) {
    const auto span = span_of(dialect_, point, point.location);
    const auto holds_it = [&](const Block& block) { return has_data(block) && covers(dialect_, block.read, span); };
    if (std::ranges::none_of(blocks_, holds_it)) ask(span);
    const auto block = std::ranges::find_if(blocks_, holds_it);
    if (block == blocks_.end()) return std::nullopt;
    return extract(dialect_, point, point.location, block->read, block->reply.data);
  }

 private:
  // A unit that ignores such reads would cost a timeout for each, so a table is given up after a few failures.
  void ask(const modbus::Read& span) {
    constexpr int most_failures = 3;
    if (unit_ == nullptr || failures_[span.table] >= most_failures || end_of(dialect_, span) > 0x10000) return;
    if (!asked_.emplace(span.table, span.address, span.count).second) return;
    blocks_.push_back({span, unit_->read(span, 1), {}});
    if (!blocks_.back().reply.answered()) ++failures_[span.table];
  }

  const map::Dialect& dialect_;
  std::vector<Block> blocks_;
  bus::Reader* unit_;
  std::map<modbus::Table, int> failures_;
  std::set<std::tuple<modbus::Table, unsigned, unsigned>> asked_;
};

// Whole numbers that are read as a float give such sizes.
bool is_absurd(double value) { return value != 0 && (std::abs(value) < 1e-6 || std::abs(value) > 1e12); }

}  // namespace

std::vector<OtherReading> other_readings(const map::Map& map, const UnitReading& reading, bus::Reader* unit) {
  std::vector<OtherReading> others;
  Registers registers(map.dialect, reading.blocks, unit);
  for (std::size_t index = 0; index < reading.points.size(); ++index) {
    const auto& point = *reading.points[index].point;
    if (point.assumed.empty() || point.write_only || point.kind == map::Kind::clock) continue;
    std::set<std::optional<double>> seen{reading.points[index].value};
    for (auto& [keys, other] : variants_of(point)) {
      const auto bits = registers.bits_of(other);
      const auto sample = bits ? decode(other, *bits) : std::nullopt;
      if (!sample || is_absurd(sample->value) || (point.valid && !point.valid->holds(sample->value))) continue;
      if (seen.insert(sample->value).second) others.push_back({index, keys, std::move(other), sample->value});
    }
  }
  return others;
}

}  // namespace cooling::commission
