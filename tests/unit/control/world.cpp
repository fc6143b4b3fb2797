#include "tests/unit/control/world.hpp"

#include <fmt/format.h>

#include <utility>

namespace cooling::control::model {
namespace {

using namespace std::chrono_literals;

constexpr Duration half_exchange = 15ms;
constexpr std::array habit_names{"obeys", "refuses", "loses its replies", "loses frames", "is deaf"};
constexpr std::array pace_names{"prompt", "slow, in turn", "slow, running on"};
constexpr std::array setup_names{"plain",  "names_swapped", "first_read_only", "two_must_run", "new_token",
                                 "slower", "no_interlock",  "aliased",         "same_address"};

}  // namespace

template <class... Args>
void World::note(const char* format, const Args&... args) {
  if (story_ == nullptr) return;
  *story_ +=
      fmt::format("{:7.3f} {}\n", seconds(now_.time_since_epoch() - 100h), fmt::format(fmt::runtime(format), args...));
}

World::World(Rooms& rooms, Make make, Setup setup, std::string* story)
    : rooms_(rooms),
      make_(make),
      story_(story),
      config_(rooms.config(make, setup)),
      promises_(room_, is_miswired(setup)) {
  if (setup == Setup::aliased) promises_.wiring[2] = 0;
  note("a room of make {}, configured {}", static_cast<int>(make), setup_names.at(static_cast<std::size_t>(setup)));
  for (std::size_t unit = 0; unit < units; ++unit) room_.at(unit).make = Rooms::make_of(make, setup, unit);
  sequencer_.emplace(config_, queue_limit);
  pass({});
}

WallTime World::wall_clock() const { return WallTime(24h * 365 * 57) + now_.time_since_epoch(); }

std::size_t World::number_of(const config::Device& device) const {
  return promises_.wiring.at(device.bus == 1 ? 2 : device.position);
}

void World::pass(Duration time) {
  now_ += time;
  for (auto& unit : room_) unit.live(now_);
  sequencer_->advance(now_, std::chrono::system_clock::to_time_t(wall_clock()));
}

void World::collect() {
  promises_.step(*config_, disk_full_, false);
  for (auto next = sequencer_->take_actions(); !next.empty(); next = sequencer_->take_actions()) {
    for (auto& action : next) route(std::move(action));
  }
  const auto is_idle = [](const Bus& bus) { return bus.waiting.empty() && !bus.under_way; };
  if (lines_waiting_.empty() && std::ranges::all_of(buses_, is_idle)) promises_.step(*config_, disk_full_, true);
}

void World::route(action::Action next) {
  if (const auto* read = std::get_if<action::Read>(&next)) {
    const auto& unit = room_.at(number_of(*read->device));
    if (read->source != action::Read::Source::polls) {
      buses_.at(read->device->bus).waiting.push_back(std::move(next));
    } else {
      sequencer_->read(read->ticket, unit.silent ? Reading{Reading::Status::down} : Reading{.values = unit.values()});
    }
  } else if (const auto* send = std::get_if<action::Send>(&next)) {
    buses_.at(send->device->bus).waiting.push_back(std::move(next));
  } else if (!std::holds_alternative<action::Release>(next)) {
    if (const auto* answer = std::get_if<action::Answer>(&next)) {
      note("write {} is answered {}: {}", answer->write.id, answer->outcome.code, answer->outcome.message);
      promises_.answered(*answer);
      outcomes_.at(std::stoul(answer->write.id)) = answer->outcome;
      if (!answer->audited) return;
    }
    lines_waiting_.push_back(std::move(next));
  }
}

void World::ask(const Wish& wish) {
  static const std::string header = "Bearer " + secret;
  const auto number = promises_.asked(wish, *config_);
  outcomes_.emplace_back();
  const auto value = wish.point == setpoint ? std::to_string(wish.value) : wish.value == 1 ? "true" : "false";
  WriteRequest request{.device = {'u', static_cast<char>('0' + wish.name)},
                       .point = wish.point == power ? "power" : "setpoint",
                       .body = "{\"value\":" + value + '}',
                       .authorization = header,
                       .loopback = true};
  if (wish.dry_run) request.query["dry_run"] = "true";
  note("write {}: {} of {} to {}{}", number, request.point, request.device, value, wish.dry_run ? ", dry run" : "");
  sequencer_->request(std::to_string(number), std::move(request));
  collect();
}

bool World::work(std::size_t lane, std::size_t choice) {
  if (lane == buses) {
    if (lines_waiting_.empty()) return false;
    write_line();
  } else if (auto& bus = buses_.at(lane); bus.under_way) {
    pass(half_exchange);
    deliver(*std::exchange(bus.under_way, std::nullopt));
  } else if (!bus.waiting.empty()) {
    pass(half_exchange);
    const auto chosen = bus.waiting.begin() + static_cast<std::ptrdiff_t>(choice % bus.waiting.size());
    const auto request = std::move(*chosen);
    bus.waiting.erase(chosen);
    if (const auto* read = std::get_if<action::Read>(&request)) begin(bus, *read);
    if (const auto* send = std::get_if<action::Send>(&request)) begin(bus, *send);
  } else {
    return false;
  }
  collect();
  return true;
}

bool World::work_any() {
  for (std::size_t tried = 0; tried < lanes; ++tried) {
    if (work(next_lane_++ % lanes)) return true;
  }
  const auto next = sequencer_->next_time();
  if (sequencer_->is_idle() || next == TimePoint::max()) return false;
  pass(std::max<Duration>(next - now_, 1ms));
  collect();
  return true;
}

void World::begin(Bus& bus, const action::Read& read) {
  const auto number = number_of(*read.device);
  const auto& unit = room_.at(number);
  Reading reading{.values = unit.values()};
  if (unit.silent) reading = {Reading::Status::unanswered, "no reply"};
  if (now_ >= read.expires) reading = {Reading::Status::failed, "too late"};
  note("unit {} is read: {}", number, !reading.done() ? "in vain" : unit.runs() ? "it runs" : "it does not run");
  bus.under_way = {read.ticket, number, std::move(reading)};
}

void World::begin(Bus& bus, const action::Send& send) {
  const auto number = number_of(*send.device);
  auto& unit = room_.at(number);
  promises_.step(*config_, disk_full_, false);
  if (!sequencer_->may_send(send.ticket)) {
    bus.under_way = {send.ticket, number, bus::RequestResult{.cause = "not sent"}};
    return;
  }
  const auto write = std::ranges::find(audited_, send.ticket, &std::pair<Ticket, std::size_t>::first);
  if (write == audited_.end()) throw BrokenPromise(2, "a frame was sent without an audit line");
  const auto& frame = send.frames.at(0);
  note("write {} goes out to unit {}", write->second, number);
  promises_.sending(write->second, number, frame, *config_);
  if (unit.take(static_cast<Point>(frame.address), frame.data.at(1), now_)) promises_.taken(write->second);
  const bool acknowledges = !unit.silent && (unit.habit == Habit::obey || unit.habit == Habit::deaf);
  bus.under_way = {send.ticket, number,
                   bus::RequestResult{.done = acknowledges,
                                      .cause = acknowledges ? "" : "no",
                                      .writes_sent = 1,
                                      .refused = !unit.silent && unit.habit == Habit::refuse}};
}

void World::deliver(const Delivery& delivery) {
  if (const auto* reading = std::get_if<Reading>(&delivery.result)) {
    if (reading->done()) promises_.was_read(delivery.unit, reading->values);
    sequencer_->read(delivery.ticket, *reading);
  } else {
    sequencer_->sent(delivery.ticket, std::get<bus::RequestResult>(delivery.result));
  }
}

// As in the exporter, a `sending` line passes the others that wait.
void World::write_line() {
  pass(1ms);
  auto next = std::ranges::find_if(lines_waiting_, [](auto& line) { return holds_alternative<action::Audit>(line); });
  if (next == lines_waiting_.end()) next = lines_waiting_.begin();
  if (const auto* sending = std::get_if<action::Audit>(&*next)) {
    const auto number = std::stoul(sending->write.id);
    note("the sending line of write {} is {}", number, disk_full_ ? "not written" : "written");
    if (!disk_full_) promises_.logged(number);
    audited_.emplace_back(sending->ticket, number);
    sequencer_->audited(sending->ticket, disk_full_ ? std::optional<std::string>("the disk is full") : std::nullopt);
  }
  if (!disk_full_) log_.push_back({std::move(*next), wall_clock()});
  lines_waiting_.erase(next);
}

std::string World::log_text() const {
  std::string text;
  for (std::size_t i = 0; i <= log_.size(); ++i) {
    if (std::ranges::count(torn_after_, i) > 0) text += R"({"format":1,"time":"2026-)";
    if (i == log_.size()) break;
    if (!text.empty() && text.back() != '\n') text += '\n';
    const auto& [action, time] = log_[i];
    if (const auto* sending = std::get_if<action::Audit>(&action)) text += audit_line(*sending, time);
    if (const auto* result = std::get_if<action::Answer>(&action)) text += audit_line(*result, time);
    if (const auto* settled = std::get_if<action::Settled>(&action)) text += audit_line(*settled, time);
    text += '\n';
  }
  return text;
}

void World::stall(Duration time) {
  pass(time);
  note("time has passed");
  collect();
}

void World::reload(Setup setup) {
  note("reload: {}", setup_names.at(static_cast<std::size_t>(setup)));
  config_ = rooms_.config(make_, setup);
  promises_.step(*config_, disk_full_, false);
  sequencer_->reload(config_);
  collect();
}

void World::crash(bool tears_a_line) {
  note("crash");
  if (tears_a_line) torn_after_.push_back(log_.size());
  promises_.crashed();
  buses_ = {};
  lines_waiting_.clear();
  audited_.clear();
  sequencer_.emplace(config_, queue_limit);
  pass(50ms);
  Recovery recovery(*config_, now_, wall_clock());
  recovery.take(log_text());
  sequencer_->restore(recovery.history());
  sequencer_->set_maintenance(maintenance_);
  collect();
}

void World::fill_disk(bool full) {
  note("the disk is {}", full ? "full" : "free");
  disk_full_ = full;
  collect();
}

void World::set_pace(std::size_t unit, Pace pace) {
  note("unit {} is {}", unit, pace_names.at(static_cast<std::size_t>(pace)));
  room_.at(unit).pace = pace;
}

// Nothing can guard against a unit that takes an "off" and then only pretends to take the "on", so a unit is deaf from
// the start and for good, or never.
void World::set_habit(std::size_t unit, Habit habit) {
  if (room_.at(unit).habit == Habit::deaf || (habit == Habit::deaf && !outcomes_.empty())) return;
  note("unit {} {}", unit, habit_names.at(static_cast<std::size_t>(habit)));
  room_.at(unit).habit = habit;
}

void World::set_silent(std::size_t unit, bool silent) {
  note("unit {} {}", unit, silent ? "goes silent" : "answers");
  room_.at(unit).silent = silent;
  collect();
}

void World::set_tripped(std::size_t unit, bool tripped) {
  note("unit {} {}", unit, tripped ? "trips" : "is reset");
  room_.at(unit).set_tripped(tripped);
  collect();
}

void World::set_broken(std::size_t unit, bool broken) {
  note("unit {} {}", unit, broken ? "loses its fan" : "has its fan back");
  room_.at(unit).broken = broken;
  collect();
}

void World::set_maintenance(std::size_t name, bool begins) {
  note("the maintenance of u{} {}", name, begins ? "begins" : "ends");
  const auto device = fmt::format("u{}", name);
  maintenance_.erase(device);
  if (begins) maintenance_.emplace(device, "for a test");
  promises_.set_maintenance(name, begins);
  promises_.step(*config_, disk_full_, false);
  sequencer_->set_maintenance(maintenance_);
  collect();
}

// A unit that has stopped would settle the other's "off" in its place, which no guard can tell.
void World::swap_ports(bool with_restart) {
  if (!room_[0].runs() || !room_[2].runs() || (!with_restart && !sequencer_->is_idle())) return;
  note("the adapters swap names");
  std::swap(promises_.wiring[0], promises_.wiring[2]);
  if (with_restart) crash(false);
}

// An "off" from elsewhere shows only in a command register. On the other makes no guard can see it coming.
void World::use_panel(std::size_t unit, bool on) {
  auto& switched = room_.at(unit);
  if (!switched.is_quiet() || (!on && switched.make != Make::stored_command)) return;
  note("unit {} is switched {} at its panel", unit, on ? "on" : "off");
  switched.panel(on, now_);
  promises_.touched_at_panel(unit);
  collect();
}

void World::finish() {
  note("all faults end");
  disk_full_ = false;
  for (auto& unit : room_) unit.silent = false;
  for (int steps = 0; work_any(); ++steps) {
    if (steps > 10000) throw BrokenPromise(5, "the writes never end");
  }
  for (auto& unit : room_) unit.live(now_ + 1min);
  promises_.all_quiet();
}

}  // namespace cooling::control::model
