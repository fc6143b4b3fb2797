#include "exporter/control/write_json.hpp"

#include <fmt/chrono.h>

#include <nlohmann/json.hpp>

namespace cooling::control {
namespace {

constexpr std::size_t longest_quote = 200;

Json line_head(std::string_view event, const std::string& id, WallTime time) {
  using namespace std::chrono;
  const auto milli = duration_cast<milliseconds>(time.time_since_epoch()).count() % 1000;
  Json json;
  json["format"] = audit_format;
  json["time"] = fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(system_clock::to_time_t(time)), milli);
  json["event"] = event;
  json["id"] = id;
  return json;
}

void add_subject(Json& json, const Write& write) {
  json["device"] = write.request.device.substr(0, longest_quote);
  json["point"] = write.request.point.substr(0, longest_quote);
}

void add_unit(Json& json, const UnitId& unit) {
  json["port"] = unit.port;
  json["address"] = unit.address;
}

void add_values(Json& json, const Write& write) {
  const auto& point = write.order->point();
  json["before"] = value_json(point, write.before);
  json["requested"] = value_json(point, write.order->wanted.value);
  json["read_back"] = value_json(point, write.read_back);
  json["unit"] = point.unit.symbol.empty() ? Json() : Json(point.unit.symbol);
  auto& frames = json["frames"] = Json::array();
  for (const auto& frame : write.frames) frames.push_back(modbus::to_hex(modbus::rtu_frame(message(frame))));
  if (!write.warning.empty()) json["warning"] = write.warning;
}

Json line_of(std::string_view event, const Write& write, WallTime time) {
  auto json = line_head(event, write.id, time);
  json["token"] = write.token != nullptr ? Json(write.token->name) : Json();
  json["client"] = write.request.client;
  add_subject(json, write);
  if (write.order) {
    add_unit(json, write.unit);
    add_values(json, write);
  }
  return json;
}

}  // namespace

std::string answer_text(const action::Answer& answer) {
  const auto& [write, outcome, audited] = answer;
  Json json{{outcome.status == 200 ? "result" : "error", outcome.code}, {"message", outcome.message}};
  if (write.token != nullptr) add_subject(json, write);
  if (write.order) {
    add_values(json, write);
    json["sent"] = write.sent;
  }
  return json_text(json);
}

std::string audit_line(const action::Audit& sending, WallTime time) {
  return json_text(line_of("sending", sending.write, time));
}

std::string audit_line(const action::Answer& result, WallTime time, std::uint64_t left_out) {
  const auto& write = result.write;
  auto json = line_of("result", write, time);
  if (write.order) {
    json["sent"] = write.sent;
    if (write.sent) json["settled"] = write.settled;
    json["dry_run"] = write.order->dry_run;
  } else if (write.token != nullptr) {
    json["body"] = write.request.body.substr(0, longest_quote);
  }
  json["result"] = result.outcome.code;
  json["status"] = result.outcome.status;
  json["message"] = result.outcome.message;
  if (write.token == nullptr) json["left_out"] = left_out;
  return json_text(json);
}

std::string audit_line(const action::Settled& settled, WallTime time) {
  auto json = line_head("settled", settled.id, time);
  json["device"] = settled.device;
  json["point"] = settled.point;
  add_unit(json, settled.unit);
  return json_text(json);
}

}  // namespace cooling::control
