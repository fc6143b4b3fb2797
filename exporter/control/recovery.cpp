#include "exporter/control/recovery.hpp"

#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>

#include "drivers/text/time_text.hpp"

namespace cooling::control {
namespace {

using namespace std::chrono_literals;

// A frame leaves a little after its line was written.
constexpr Duration wait_for_the_line = 1s;
// For a point that is not configured now: the longest that a map may set.
constexpr Duration longest_deadline = 5min;

// Several times as fast as `string_view::find`, which stops at every quotation mark.
std::size_t find_text(std::string_view text, std::string_view wanted) {
  const auto* found = static_cast<const char*>(memmem(text.data(), text.size(), wanted.data(), wanted.size()));
  return found == nullptr ? std::string_view::npos : static_cast<std::size_t>(found - text.data());
}

// The fields that name the device, the point and the unit stand side by side, so lines about the same point can be told
// without parsing them. Empty for a line without values.
std::string_view subject_of(std::string_view line) {
  const auto from = find_text(line, "\"device\"");
  const auto length = from == std::string_view::npos ? from : find_text(line.substr(from), "\"before\"");
  return length == std::string_view::npos ? std::string_view() : line.substr(from, length);
}

const Json& field(const Json& line, const char* key) {
  static const Json absent;
  const auto found = line.find(key);
  return found == line.end() ? absent : *found;
}

std::string text_field(const Json& line, const char* key) {
  const auto& value = field(line, key);
  return value.is_string() ? value.get<std::string>() : "";
}

double number_field(const Json& line, const char* key) {
  const auto& value = field(line, key);
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  return value.is_number() ? value.get<double>() : std::nan("");
}

// To the second. Nothing for a time before 2000, as from a host that had not set its clock yet.
std::optional<WallTime> time_of(const Json& line) {
  const auto time = text::parse_time(text_field(line, "time").substr(0, 19) + 'Z');
  return time ? std::optional(std::chrono::system_clock::from_time_t(*time)) : std::nullopt;
}

}  // namespace

Recovery::Recovery(const config::Config& config, TimePoint now, WallTime wall_clock)
    : config_(config), now_(now), wall_clock_(wall_clock) {}

void Recovery::take(std::string_view lines) {
  if (past_the_hour_ && find_text(lines, "\"power") == std::string_view::npos) return;
  piece_is_recent_ = false;
  const bool is_whole = lines.size() >= smallest_piece;
  while (!lines.empty()) {
    const auto* end = static_cast<const char*>(memrchr(lines.data(), '\n', lines.size()));
    const auto start = end == nullptr ? 0 : static_cast<std::size_t>(end - lines.data()) + 1;
    if (const auto line = lines.substr(start); !line.empty() && may_matter(line)) take_line(line);
    lines = lines.substr(0, start == 0 ? 0 : start - 1);
  }
  // One old time may be a clock that was stepped; a long run of them is the end of the hour.
  past_the_hour_ = past_the_hour_ || (is_whole && !piece_is_recent_);
}

bool Recovery::may_matter(std::string_view line) const {
  if (!past_the_hour_) return true;
  if (find_text(line, "\"power") == std::string_view::npos) return false;
  const auto subject = subject_of(line);
  return subject.empty() ? find_text(line, "\"status\"") == std::string_view::npos : !decided_.contains(subject);
}

void Recovery::take_line(std::string_view line) {
  const auto json = Json::parse(line, nullptr, false);
  if (!json.is_object()) return;
  const auto time = time_of(json);
  const bool recent = time && abs(wall_clock_ - *time) < rate_window + 2s;
  piece_is_recent_ = piece_is_recent_ || recent;
  const auto event = text_field(json, "event");
  if (event == "sending") {
    // The second that the time was cut to is added, so that no wait comes out shorter than it was.
    const auto age = recent ? wall_clock_ - *time - 1s - wait_for_the_line : rate_window;
    take_sending(json, line, now_ - std::max<Duration>(age, {}), recent);
  } else if (event == "settled") {
    later_lines_[text_field(json, "id")].stop_settled = true;
  } else if (event == "result" && json.contains("sent")) {
    auto& later = later_lines_[text_field(json, "id")];
    const auto result = text_field(json, "result");
    later.sent = number_field(json, "sent") != 0;
    later.refused = result == "refused";
    later.acknowledged = result == "verified" || result == "acknowledged";
    // The first release did not write `settled`.
    later.settled = json.contains("settled") ? number_field(json, "settled") == 1 : result == "verified";
  }
}

void Recovery::take_sending(const Json& line, std::string_view text, TimePoint time, bool recent) {
  const auto id = text_field(line, "id");
  // A write that a reload sent back to the start has several of these lines, and only the last was followed by a frame.
  const auto later = std::exchange(later_lines_[id], {.sent = false});
  const auto point = text_field(line, "point");
  const bool is_power = map::without_instance(point) == "power";
  const auto value = number_field(line, "requested");
  const bool decides =
      is_power && !later.refused && (value != 1 || later.acknowledged || later.settled || later.stop_settled);
  if (!later.sent || (!recent && !decides)) return;
  if (const auto subject = subject_of(text); decides && !subject.empty()) decided_.emplace(subject);
  const auto device = text_field(line, "device");
  const SentWrite write{id, value, time, later.acknowledged, number_field(line, "before") == 1 && value == 0};
  for (auto& unit : units_of(line, device)) frames_.push_front({std::move(unit), device, point, write, later});
}

// The first release logged no port and address. Its frames hold the address, which shows when a name has moved since.
std::vector<UnitId> Recovery::units_of(const Json& line, const std::string& device) const {
  if (const auto address = number_field(line, "address"); address >= 0 && address <= 255)
    return {{text_field(line, "port"), static_cast<std::uint8_t>(address)}};
  const auto& frames = field(line, "frames");
  const bool has_frame = frames.is_array() && !frames.empty() && frames.front().is_string();
  const auto frame = modbus::from_hex(has_frame ? frames.front().get<std::string>() : "").value_or(modbus::Bytes());
  const auto* named = config_.find(device);
  std::vector<UnitId> units;
  if (!frame.empty() && (named == nullptr || named->address != frame.front())) {
    for (const auto& other : config_.devices) {
      if (other.address == frame.front()) units.push_back(unit_of(config_, other));
    }
  }
  if (units.empty() && named != nullptr) units.push_back(unit_of(config_, *named));
  return units;
}

History Recovery::history() const {
  History history;
  for (const auto& frame : frames_) {
    auto& past = history.of(frame.unit, frame.device, frame.point);
    past.device_name = frame.device;
    past.count_frame(frame.write.time);
    if (frame.later.refused) continue;
    if (past.device == nullptr) past.device = find_unit(config_, frame.unit);
    const auto* point = past.device != nullptr ? past.device->map->find(frame.point) : nullptr;
    const bool has_rule = point != nullptr && point->write;
    auto write = frame.write;
    write.hold = has_rule ? point->write->hold : Duration{};
    write.deadline = has_rule ? point->write->deadline : longest_deadline;
    past.record(std::move(write));
    if (frame.later.stop_settled) past.clear_pending_off();
    if (frame.later.settled) past.clear_pending();
  }
  return history;
}

}  // namespace cooling::control
