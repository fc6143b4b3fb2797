#include "exporter/commission/recognise.hpp"

#include <fmt/format.h>

#include <set>

#include "drivers/bus/splitter.hpp"
#include "drivers/map/planner.hpp"
#include "exporter/commission/plausibility.hpp"

namespace cooling::commission {
namespace {

using map::Kind;
using map::Point;
using modbus::Read;

// How many different values other than 0 must fit a map. Zeros fit almost any, and one number repeated fits many.
constexpr std::size_t distinct_with_fingerprint = 2;
constexpr std::size_t distinct_without_fingerprint = 3;
constexpr std::size_t most_reads_without_fingerprint = 8;
constexpr std::size_t most_objections_when_close = 2;

bool has_fingerprint(const map::Map& map) {
  return !map.fingerprint.answers.empty() || !map.fingerprint.values.empty();
}

std::vector<std::size_t> points_of(const std::vector<map::Fingerprint::Mark>& marks) {
  std::vector<std::size_t> points;
  points.reserve(marks.size());
  for (const auto& mark : marks) points.push_back(mark.point);
  return points;
}

std::vector<std::size_t> required_points(const map::Map& map) {
  auto points = points_of(map.fingerprint.values);
  points.insert(points.end(), map.fingerprint.answers.begin(), map.fingerprint.answers.end());
  for (std::size_t i = 0; i < map.points.size() && !has_fingerprint(map); ++i) {
    if (!map.points[i].write_only && map.points[i].kind != Kind::clock) points.push_back(i);
  }
  return points;
}

// The silence before each request costs a scan more than its bytes. Planning for the fastest line gives few, long
// reads.
std::vector<Read> reads_for(const map::Map& map, const std::vector<std::size_t>& points) {
  std::vector<Read> spans;
  spans.reserve(points.size());
  for (const auto point : points) spans.push_back(span_of(map.dialect, map.points[point], map.points[point].location));
  return plan_reads(map, std::move(spans), {{.baud = modbus::baud_rates.back()}, 0, {}});
}

class Examination {
 public:
  Examination(const std::shared_ptr<const map::Map>& map, const Ask& ask, Effort effort)
      : map_(*map), ask_(ask), thorough_(effort == Effort::thorough), points_(required_points(map_)), match_{map} {}

  Match run() {
    if (map_.fingerprint.by_hand) {
      match_.objections.emplace_back("nothing tells this model from others, so its map must be chosen by hand");
      return match_;
    }
    auto reads = reads_for(map_, points_);
    if (!has_fingerprint(map_)) reads.resize(std::min(reads.size(), most_reads_without_fingerprint));
    for (const auto& read : reads) {
      if (match_.fits() || worth_going_on()) examine(read);
    }
    return conclude();
  }

  Match run_on(const std::vector<bus::Reader::Part>& heard) {
    const auto slots = slots_of(map_);
    std::set<std::size_t> weighed;
    overheard_.emplace();
    for (const auto& part : heard) {
      overheard_->push_back(part.read);
      bool holds_a_point = false;
      for (const auto& slot : slots) {
        const auto& point = map_.points[slot.point];
        holds_a_point = holds_a_point || covers(map_.dialect, part.read, slot.span);
        const auto bits = point.kind == Kind::clock ? std::nullopt : bits_of(point, part.read, part.reply);
        if (bits && weighed.insert(slot.point).second) weigh_value(slot.point, *bits);
      }
      if (holds_a_point) continue;
      match_.doubts.push_back(
          fmt::format("it answers {} 0x{:04X}, where that map has no point", name(part.read.table), part.read.address));
    }
    return conclude();
  }

 private:
  Match conclude() {
    match_.distinct = distinct_.size();
    // A failed sensor gives a wild measurement, so up to half of them may be wild.
    if (wild_.size() * 2 > measurements_) {
      match_.objections.insert(match_.objections.end(), wild_.begin(), wild_.end());
      other_model_ = true;
    }
    if (match_.fits()) try_constants(false);
    const bool enough =
        match_.distinct >= (has_fingerprint(map_) ? distinct_with_fingerprint : distinct_without_fingerprint);
    if (match_.fits() && !enough) match_.objections.emplace_back("too few values other than 0 to tell by");
    const auto objections = match_.objections.size();
    match_.close = !match_.fits() && enough && !other_model_ && objections <= most_objections_when_close &&
                   objections < match_.distinct;
    if (!match_.fits() && !(thorough_ && enough)) return match_;
    if (!has_fingerprint(map_))
      match_.doubts.emplace_back("its map has no [fingerprint], so only its points were tried");
    if (!map_.fingerprint.doubt.empty()) match_.doubts.push_back(map_.fingerprint.doubt);
    try_constants(true);
    try_hints();
    try_refusals();
    return match_;
  }

  std::optional<std::uint64_t> bits_of(const Point& point, const Read& read, const modbus::Reply& reply) const {
    if (reply.outcome != modbus::Outcome::ok ||
        !covers(map_.dialect, read, span_of(map_.dialect, point, point.location)))
      return std::nullopt;
    const auto bits = extract(map_.dialect, point, point.location, read, reply.data);
    return is_no_reading(point, bits) ? std::nullopt : std::optional(bits);
  }

  static std::string reading(const Point& point, std::uint64_t bits) {
    return fmt::format("{} = {}", point.name, map::number_text(unchecked_value(point, bits)));
  }

  // Reads that fail are slow, so a map is pursued only while few have, and only if the unit has some of its registers.
  bool worth_going_on() const {
    return thorough_ && failed_reads_ <= most_objections_when_close &&
           (!distinct_.empty() || ask_(first_read(map_)).outcome == modbus::Outcome::ok);
  }

  void examine(const Read& read) {
    const auto reply = ask_(read);
    if (reply.outcome == modbus::Outcome::ok) {
      for (const auto index : points_) {
        if (const auto bits = bits_of(map_.points[index], read, reply)) weigh_value(index, *bits);
      }
      return;
    }
    auto slots = slots_of(map_);
    std::erase_if(slots,
                  [&](const map::Slot& slot) { return std::ranges::find(points_, slot.point) == points_.end(); });
    const auto halves = bus::Splitter{map_.dialect, slots}.split(read, false);
    if (!halves.empty() && is_refusal(reply) && worth_going_on()) {
      for (const auto& half : halves) examine(half);
      return;
    }
    ++failed_reads_;
    const auto only = std::ranges::find(slots, read, &map::Slot::span);
    const auto what = only == slots.end() ? fmt::format("{} 0x{:04X}", name(read.table), read.address)
                                          : map_.points[only->point].name;
    const bool silent = reply.outcome == modbus::Outcome::timeout || reply.outcome == modbus::Outcome::gateway;
    match_.objections.push_back(
        what + (is_refusal(reply) ? " is refused" : (silent ? " is not answered" : ": " + describe(reply))));
  }

  void weigh_value(std::size_t index, std::uint64_t bits) {
    const auto& point = map_.points[index];
    const auto& values = map_.fingerprint.values;
    const auto mark = std::ranges::find(values, index, &map::Fingerprint::Mark::point);
    if (index == map_.fingerprint.own_address) match_.own_address = unchecked_value(point, bits);
    const bool marked = mark != values.end();
    const bool sensor = !marked && point.kind == Kind::measurement;
    const bool checked = marked || plausible_range(point);
    measurements_ += sensor && checked ? 1 : 0;
    std::string fault;
    if (marked && !mark->range.holds(unchecked_value(point, bits))) {
      fault = fmt::format("{} is outside {} to {}", reading(point, bits), map::number_text(mark->range.min),
                          map::number_text(mark->range.max));
    } else if (const auto why = marked ? std::nullopt : implausibility(point, bits)) {
      fault = fmt::format("{}: {}", point.name, why->en);
    }
    if (!fault.empty()) {
      (sensor ? wild_ : match_.objections).push_back(fault);
      other_model_ = other_model_ || (!sensor && point.kind != Kind::setting);
    } else if (checked && bits != 0) {
      distinct_.insert(bits);
      match_.evidence.push_back(reading(point, bits));
    }
  }

  void try_constants(bool optional) {
    for (const auto& constant : map_.fingerprint.constants) {
      if (constant.optional != optional) continue;
      const auto reply = ask_({constant.location.table, constant.location.address, 1});
      const unsigned word = reply.outcome == modbus::Outcome::ok ? modbus::word_at(reply.data, 0) : 0;
      const auto wanted = fmt::format("0x{:04X} at {}", constant.value, constant.location.spelling);
      if (reply.outcome == modbus::Outcome::ok && word == constant.value) {
        match_.hints += optional ? 1 : 0;
        match_.evidence.push_back(wanted);
      } else if (!optional) {
        match_.objections.push_back("no " + wanted);
        other_model_ = true;
        return;
      } else if (word != 0) {
        match_.doubts.push_back(fmt::format("it has 0x{:04X} where that model has {}", word, wanted));
      }
    }
  }

  void try_hints() {
    for (const auto& read : overheard_ ? *overheard_ : reads_for(map_, points_of(map_.fingerprint.hints))) {
      const auto reply = ask_(read);
      for (const auto& [index, range] : map_.fingerprint.hints) {
        const auto& point = map_.points[index];
        const auto bits = bits_of(point, read, reply);
        if (!bits || !range.holds(unchecked_value(point, *bits))) continue;
        ++match_.hints;
        match_.evidence.push_back(reading(point, *bits));
      }
    }
  }

  void try_refusals() {
    for (const auto& location : map_.fingerprint.refuses) {
      const auto reply = ask_(span_of(map_.dialect, Point{.type = map::Type::uint8}, location));
      if (reply.outcome == modbus::Outcome::ok) {
        match_.doubts.push_back(fmt::format("it answers {}, which that model should not have", location.spelling));
      } else if (reply.sent) {
        match_.evidence.push_back("no " + location.spelling);
      }
    }
  }

  const map::Map& map_;
  const Ask& ask_;
  bool thorough_;
  std::vector<std::size_t> points_;
  Match match_;
  std::optional<std::vector<Read>> overheard_;  // then no other read has an answer
  bool other_model_ = false;  // something does not fit that nobody can have set on the panel, such as a state's code
  std::size_t failed_reads_ = 0;
  std::set<std::uint64_t> distinct_;
  std::size_t measurements_ = 0;
  std::vector<std::string> wild_;
};

}  // namespace

Match recognise(const std::shared_ptr<const map::Map>& map, const Ask& ask, Effort effort) {
  return Examination(map, ask, effort).run();
}

Match recognise_overheard(const std::shared_ptr<const map::Map>& map, const std::vector<bus::Reader::Part>& heard) {
  const Ask recall = [&](const Read& read) {
    auto part = std::ranges::find(heard, read, &bus::Reader::Part::read);
    if (part == heard.end())
      part = std::ranges::find_if(heard, [&](const auto& one) { return covers(map->dialect, one.read, read); });
    return part == heard.end() ? modbus::Reply{.sent = false} : part->reply;
  };
  return Examination(map, recall, Effort::thorough).run_on(heard);
}

// On equal evidence, a map comes before its variants.
void rank(std::vector<Match>& matches) {
  std::ranges::stable_sort(matches, {}, [](const Match& match) {
    const bool far = !match.fits() && !match.close;
    const auto distinct = static_cast<int>(match.distinct);
    const auto objections = static_cast<int>(match.objections.size());
    return std::tuple(far, distinct == 0, far ? objections - distinct : objections, match.doubts.size(),
                      -static_cast<int>(match.hints), -distinct, !match.map->extends.empty());
  });
}

Read first_read(const map::Map& map) {
  const auto points = required_points(map);
  if (points.empty()) return slots_of(map).front().span;
  const auto& point = map.points[points.front()];
  return span_of(map.dialect, point, point.location);
}

}  // namespace cooling::commission
