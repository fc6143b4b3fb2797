#include "exporter/control/sequencer.hpp"

#include <fmt/format.h>

#include <utility>

#include "drivers/map/write_frames.hpp"

namespace cooling::control {
namespace {

// A write that is not on the wire by then is dropped. The time of its bus's slowest exchange is added.
constexpr Duration longest_queue_wait = std::chrono::seconds(5);
constexpr const char* stopping = "the exporter is stopping";
// An "on" cannot come too late, since its unit's later writes wait behind it. This only ends one on a bus that hangs.
constexpr Duration longest_wait_of_an_on = std::chrono::minutes(2);
constexpr Duration pause_while_aside = std::chrono::milliseconds(500);
constexpr Duration read_back_pause = std::chrono::milliseconds(200);

// A name that now means another unit, register or code must not take a waiting write with it.
bool means_the_same(const Write& a, const Write& b) {
  const auto& one = a.order->point().location;
  const auto& other = b.order->point().location;
  return a.unit == b.unit && one.table == other.table && one.address == other.address &&
         a.order->wanted.bits == b.order->wanted.bits;
}

std::vector<modbus::Request> frames_of(const Order& order) {
  const auto& dialect = order.device->map->dialect;
  const auto unit = order.device->address;
  if (order.point().kind == map::Kind::clock)
    return clock_requests(dialect, order.point(), unit, static_cast<std::time_t>(order.wanted.value));
  return {write_request(dialect, order.point(), unit, order.wanted.bits)};
}

std::string schedule_warning(const Order& order, const source::Values& values) {
  const auto schedule = order.rule().overridden_by;
  if (!schedule || values[*schedule].value_or(map::Sample{}).value == 0) return "";
  return fmt::format("a schedule overrides this value while {} is on", order.device->map->points[*schedule].name);
}

}  // namespace

Sequencer::Sequencer(std::shared_ptr<const config::Config> config, std::size_t queue_limit)
    : config_(std::move(config)), queue_limit_(queue_limit) {}

void Sequencer::advance(TimePoint now, std::time_t wall_clock) {
  now_ = now;
  wall_clock_ = wall_clock;
}

void Sequencer::request(std::string id, WriteRequest request) {
  Job job{.write = {.id = std::move(id), .request = std::move(request)}};
  if (auto refusal = admit_anew(job.write)) {
    actions_.emplace_back(action::Answer{std::move(job.write), std::move(*refusal)});
    return;
  }
  auto& queue = queues_[job.write.unit];
  if (!make_room(queue, job)) {
    auto refusal = not_sent(fmt::format("{} writes to this unit are under way", queue_limit_));
    actions_.emplace_back(action::Answer{std::move(job.write), std::move(refusal), false});
    return;
  }
  job.history = &history_.of(*config_, *job.order().device, job.order().index);
  if (!job.is_on()) job.expires = now_ + longest_wait(job);
  queue.jobs.push_back(std::move(job));
}

std::optional<Outcome> Sequencer::admit_anew(Write& write) const {
  write.config = config_;
  auto token = authenticate(*config_, write.request);
  if (auto* refusal = std::get_if<Outcome>(&token)) return std::move(*refusal);
  write.token = std::get<const config::Token*>(token);
  auto order = admit(*config_, *write.token, write.request, wall_clock_);
  if (auto* refusal = std::get_if<Outcome>(&order)) return std::move(*refusal);
  write.order = std::get<Order>(order);
  write.unit = unit_of(*config_, *write.order->device);
  return check_maintenance(write);
}

std::optional<Outcome> Sequencer::check_maintenance(const Write& write) const {
  const auto found = maintenance_.find(write.request.device);
  if (found == maintenance_.end()) return std::nullopt;
  return rejection(409, "maintenance",
                   fmt::format("nothing was sent: \"{}\" is in maintenance {}", found->first, found->second));
}

void Sequencer::set_maintenance(InMaintenance devices) {
  maintenance_ = std::move(devices);
  for (auto& [unit, queue] : queues_) {
    for (auto next = queue.jobs.begin(); next != queue.jobs.end();) {
      const auto job = next++;
      if (auto refusal = check_maintenance(job->write); refusal && !job->has_gone_out())
        finish(queue, job, std::move(*refusal));
    }
  }
}

// An "on" always finds room. In a full queue it takes the place of the last "on" for the same point, but never of the
// first that waits, so that a flood of them neither grows the queue nor keeps them all from their turn.
bool Sequencer::make_room(Queue& queue, const Job& arrival) {
  if (queue.jobs.size() < queue_limit_) return true;
  if (!arrival.is_on()) return false;
  auto spare = queue.jobs.end();
  bool first_waits = false;
  for (auto job = queue.jobs.begin(); job != queue.jobs.end(); ++job) {
    if (!job->is_on() || job->write.request.point != arrival.write.request.point || job->has_turn()) continue;
    if (job->has_gone_out() || std::exchange(first_waits, true)) spare = job;
  }
  constexpr const char* overtaken = "a later \"on\" overtook it in a full queue";
  if (spare != queue.jobs.end())
    finish(queue, spare, spare->read_back ? spare->read_back->give_up(overtaken) : not_sent(overtaken));
  return true;
}

void Sequencer::reload(std::shared_ptr<const config::Config> config) {
  config_ = std::move(config);
  reads_.clear();
  for (auto& [unit, queue] : queues_) {
    queue.read_back = 0;
    for (auto next = queue.jobs.begin(); next != queue.jobs.end();) {
      const auto job = next++;
      if (!job->has_gone_out()) start_over(queue, job);
    }
  }
  history_.find_units_in(*config_);
  next_watch_ = now_;
}

// Nothing that was decided under the old configuration counts.
void Sequencer::start_over(Queue& queue, Jobs::iterator job) {
  if (job->stage > Stage::reading) job->history->end_frame(++last_ticket_);
  job->stage = Stage::waiting;
  Write again{.id = job->write.id, .request = job->write.request};
  if (const auto refusal = admit_anew(again)) {
    finish(queue, job, not_sent("the configuration was reloaded, and " + refusal->message));
  } else if (!means_the_same(job->write, again)) {
    finish(queue, job, not_sent("the configuration was reloaded, and this name now means another unit or register"));
  } else {
    job->write = std::move(again);
    job->failed_reads = 0;
    if (job->is_on()) job->expires = TimePoint::max();
  }
}

void Sequencer::add_older_offs(History history) {
  for (const auto& [key, older] : history.points())
    history_.of(key.first, older.device_name, key.second).add_older_off(older);
  history_.find_units_in(*config_);
  next_watch_ = now_;
  expects_older_offs_ = false;
  while (const auto waiting = find(0, Stage::reading_member)) {
    waiting->job->last_failure.clear();
    give_up_turn(*waiting->job);
  }
}

void Sequencer::restore(History history, bool whole) {
  expects_older_offs_ = !whole;
  history_ = std::move(history);
  history_.find_units_in(*config_);
  next_watch_ = now_;
}

void Sequencer::stop() {
  stopped_ = true;
  next_watch_ = TimePoint::max();
}

std::vector<action::Action> Sequencer::take_actions() {
  for (auto entry = queues_.begin(); entry != queues_.end();) {
    auto& queue = entry->second;
    expire(queue);
    begin_next(queue);
    read_back_next(queue);
    entry = queue.jobs.empty() ? queues_.erase(entry) : std::next(entry);
  }
  if (now_ >= next_watch_) watch_pending_offs();
  return std::exchange(actions_, {});
}

void Sequencer::expire(Queue& queue) {
  for (auto next = queue.jobs.begin(); next != queue.jobs.end();) {
    const auto job = next++;
    const auto& failure = job->last_failure;
    if (job->read_back) {
      if (!stopped_ && now_ < job->expires && device_to_read_back(*job) != nullptr) continue;
      const std::string cause = stopped_              ? stopping
                                : now_ < job->expires ? "a reload changed its device"
                                : failure.empty()     ? "the bus was too busy"
                                                      : failure;
      job->write.read_back.reset();
      finish(queue, job, job->read_back->give_up("it could not be read back: " + cause));
    } else if (!job->has_gone_out() && stopped_) {
      finish(queue, job, not_sent(stopping));
    } else if (!job->has_gone_out() && now_ >= job->expires) {
      finish(queue, job,
             not_sent(failure.empty() ? "it waited too long for the bus"
                                      : "the unit could not be read first: " + failure));
    }
  }
}

TimePoint Sequencer::next_time() const {
  auto next = next_watch_;
  for (const auto& [unit, queue] : queues_) {
    const bool turn_taken = std::ranges::any_of(queue.jobs, &Job::has_turn);
    for (const auto& job : queue.jobs) {
      if (job.stage != Stage::on_wire) next = std::min(next, job.expires);
      if (job.read_back ? queue.read_back == 0 : !turn_taken) next = std::min(next, job.due);
    }
  }
  return next;
}

std::optional<Sequencer::Place> Sequencer::find(Ticket ticket, Stage stage) {
  for (auto& [unit, queue] : queues_) {
    const auto job = std::ranges::find_if(queue.jobs, &Job::has_turn);
    if (job != queue.jobs.end() && job->ticket == ticket && job->stage == stage) return Place{&queue, job};
  }
  return std::nullopt;
}

// Gives up the turn, and the line if the write's fresh read has kept it.
void Sequencer::give_up_turn(Job& job) {
  if (job.has_turn() && job.stage > Stage::reading) job.history->end_frame(++last_ticket_);
  if (job.stage >= Stage::reading && !job.has_gone_out() && !job.order().dry_run)
    actions_.emplace_back(action::Release{job.order().device});
  job.stage = Stage::waiting;
}

void Sequencer::finish(Queue& queue, Jobs::iterator job, Outcome outcome) {
  give_up_turn(*job);
  if (outcome.result == Result::verified) job->history->verified(job->write.id);
  job->write.settled = !job->history->pending();
  actions_.emplace_back(action::Answer{std::move(job->write), std::move(outcome)});
  queue.jobs.erase(job);
}

Duration Sequencer::longest_wait(const Job& job) {
  const auto& bus = job.write.config->buses[job.order().device->bus].settings;
  Duration timeout{};
  for (const auto& device : bus.devices) timeout = std::max(timeout, device.pace.timeout);
  return longest_queue_wait + timeout + bus.master.pause_after_timeout + bus.master.line.wire_time(256);
}

void Sequencer::begin_next(Queue& queue) {
  if (std::ranges::any_of(queue.jobs, &Job::has_turn)) return;
  const auto job = std::ranges::find_if(
      queue.jobs, [&](const Job& other) { return other.stage == Stage::waiting && other.due <= now_; });
  if (job == queue.jobs.end()) return;
  if (job->is_on()) job->expires = now_ + longest_wait(*job) + longest_wait_of_an_on;
  job->since = ++last_ticket_;
  read_next(*job);
}

// The unit itself is read last, so that the frame follows that read with no poll in between.
void Sequencer::read_next(Job& job) {
  const auto& order = job.order();
  const auto* member = member_to_read(situation(job), order);
  if (member != nullptr && expects_older_offs_) {
    job.stage = Stage::reading_member;
    job.ticket = 0;
    job.last_failure = "the audit log is still being read back";
  } else if (member != nullptr) {
    job.stage = Stage::reading_member;
    job.ticket = ask({.device = &config_->devices[member->device],
                      .source = action::Read::Source::bus_unless_down,
                      .expires = job.expires},
                     member->power);
  } else {
    job.stage = Stage::reading;
    job.ticket = ask({.device = order.device, .expires = job.expires, .keep_line = !order.dry_run}, order.index);
  }
}

void Sequencer::read_failed(Queue& queue, Jobs::iterator job, const Reading& reading) {
  job->last_failure = reading.cause;
  if (++job->failed_reads < read_tries) {
    read_next(*job);
    return;
  }
  const auto refusal = not_sent("the unit could not be read first: " + reading.cause);
  finish(queue, job, refusal);
  if (reading.status != Reading::Status::unanswered) return;
  // Each write that waits for a silent unit would cost its bus the same timeouts. An "on" still gets its own tries,
  // unless it only repeats one that is ahead of it.
  std::vector<const PointHistory*> kept;
  for (auto next = queue.jobs.begin(); next != queue.jobs.end();) {
    const auto other = next++;
    if (other->stage != Stage::waiting) continue;
    if (other->is_on() && std::ranges::count(kept, other->history) == 0) {
      kept.push_back(other->history);
    } else {
      finish(queue, other, refusal);
    }
  }
}

void Sequencer::decide(Queue& queue, Jobs::iterator job, const source::Values& values) {
  auto& write = job->write;
  auto& order = *write.order;
  if (order.wanted.now) order.wanted.value = static_cast<double>(wall_clock_);
  const auto before = evidence_of(order, values, {});
  const auto seen = observe(*order.device->map, order.index, values);
  write.before = before.value;
  write.warning = schedule_warning(order, values);
  job->confirmed_before = before.confirms;
  job->changes = !before.confirms && seen.value != order.wanted.value;
  const bool at_rest = !job->history->may_become_other_than(order.wanted.value) && !job->history->is_holding(now_);
  const bool always_sent = order.rule().always_send_off && order.wanted.value == 0;
  const bool unchanged = before.confirms && at_rest && !always_sent;
  if (unchanged && order.dry_run) {
    write.frames = frames_of(order);
    finish(queue, job,
           outcome_of(Result::dry_run, evidence_words(order, values) + " already, so nothing would be sent"));
  } else if (unchanged) {
    write.read_back = before.value;
    end_overtaken(queue, job);
    finish(queue, job, outcome_of(Result::unchanged, evidence_words(order, values) + " already; nothing was sent"));
  } else if (order.switches_on() && !order.rule().send_on_while_running && seen.running != false) {
    withhold_on(queue, job, evidence_words(order, values));
  } else if (auto implausible = check_plausible(order, values)) {
    finish(queue, job, std::move(*implausible));
  } else if (member_to_read(situation(*job), order) != nullptr) {
    // A unit that it counted on was written to meanwhile.
    give_up_turn(*job);
    read_next(*job);
  } else if (auto refusal = check_guards(*job)) {
    finish(queue, job, std::move(*refusal));
  } else if (write.frames = frames_of(order); order.dry_run) {
    finish(queue, job, outcome_of(Result::dry_run, "every check passed; nothing was sent"));
  } else {
    job->history->plan_frame(order.wanted.value);
    job->stage = Stage::auditing;
    job->ticket = ++last_ticket_;
    actions_.emplace_back(action::Audit{job->ticket, write});
  }
}

// Where the polarity is only assumed, an "on" could stop a unit that runs. While an earlier "off" is still within its
// deadline, the "on" lets the unit's other writes pass and is sent once the unit has stopped.
void Sequencer::withhold_on(Queue& queue, Jobs::iterator job, const std::string& words) {
  const auto& off = job->history->pending();
  const bool may_stop = job->history->may_stop();
  if (may_stop && job->is_on() && now_ < off->time + off->deadline) {
    end_overtaken(queue, job);
    give_up_turn(*job);
    job->stepped_aside = true;
    job->failed_reads = 0;
    job->due = now_ + pause_while_aside;
    return;
  }
  finish(
      queue, job,
      not_sent(fmt::format(R"({}{}the map allows no "on" to a unit that may be running, which it could stop{})", words,
                           words.empty() ? "" : ", and ",
                           may_stop ? R"(; an earlier "off" may still take effect, so ask again once it has)" : "")));
}

std::optional<Outcome> Sequencer::check_guards(const Job& job) {
  auto refusal = check_interlocks(situation(job), job.order());
  return refusal ? refusal : check_rate(*config_, job.order(), *job.history, now_);
}

void Sequencer::audited(Ticket ticket, const std::optional<std::string>& failure) {
  const auto place = find(ticket, Stage::auditing);
  if (!place) return;
  auto& job = *place->job;
  if (failure) {
    finish(*place->queue, place->job, not_sent(*failure));
    return;
  }
  job.stage = Stage::cleared;
  job.last_failure.clear();
  actions_.emplace_back(action::Send{ticket, job.order().device, job.write.frames, job.expires});
}

// A reload sends every waiting write back to the start, so one that gets here was admitted by the configuration in
// force.
bool Sequencer::may_send(Ticket ticket) {
  const auto place = find(ticket, Stage::cleared);
  if (!place || stopped_ || now_ >= place->job->expires) return false;
  if (auto refusal = check_guards(*place->job)) {
    finish(*place->queue, place->job, std::move(*refusal));
    return false;
  }
  const auto& order = place->job->order();
  const auto* seen = place->job->history->observation(place->job->since);
  if (order.switches_on() && !order.rule().send_on_while_running && seen != nullptr && seen->running != false) {
    // A later reading no longer shows it stopped, so the write takes its turn again.
    give_up_turn(*place->job);
    return false;
  }
  place->job->stage = Stage::on_wire;
  place->job->history->begin_frame();
  return true;
}

void Sequencer::sent(Ticket ticket, const bus::RequestResult& result) {
  auto place = find(ticket, Stage::on_wire);
  if (!place) place = find(ticket, Stage::cleared);
  if (!place) return;
  auto& [queue, job] = *place;
  if (result.writes_sent == 0) {
    finish(*queue, job, not_sent(result.cause));
    return;
  }
  const auto& order = job->order();
  const bool acknowledged = result.done && !result.echo_in_doubt;
  const bool readable = !evidence_points(*order.device->map, order.index).empty();
  // Where no reading can tell whether the unit took the write, only its reply can.
  const bool needs_reply = !readable || job->confirmed_before || result.writes_sent < job->write.frames.size() ||
                           job->history->could_mislead(order.wanted.value, now_);
  note_frame(*job, result.refused, acknowledged);
  if (!result.refused) end_overtaken(*queue, job);
  if (needs_reply && result.refused) {
    finish(*queue, job, refused(result.cause));
  } else if (needs_reply && !acknowledged) {
    const auto cause =
        result.done ? "the adapter echoes, so an acknowledgement proves nothing (set echo = true)" : result.cause;
    finish(*queue, job, outcome_of(Result::unknown, "sent, and not acknowledged: " + cause));
  } else if (!readable) {
    finish(*queue, job, outcome_of(Result::acknowledged, "the unit acknowledged it; there is nothing to read back"));
  } else {
    job->read_back.emplace(order, now_, longest_wait(*job),
                           result.refused ? std::optional(result.cause) : std::nullopt);
    job->stage = Stage::reading_back;
    job->expires = job->read_back->gives_up_at();
    job->due = now_;
  }
}

void Sequencer::note_frame(Job& job, bool refused, bool acknowledged) {
  const auto& order = job.order();
  job.write.sent = true;
  job.ticket = ++last_ticket_;
  job.history->end_frame(job.ticket);
  job.history->count_frame(now_);
  if (!refused) {
    job.history->record(
        {job.write.id, order.wanted.value, now_, acknowledged, job.changes, order.rule().hold, order.rule().deadline});
  }
  // A reload may have moved the device while the frame was on the wire.
  if (job.write.config != config_) history_.find_units_in(*config_);
  if (job.history->may_stop()) next_watch_ = std::min(next_watch_, now_ + watch_interval);
}

// Ends the earlier writes to the same point that can no longer have their way.
void Sequencer::end_overtaken(Queue& queue, Jobs::iterator later) {
  constexpr const char* overtaken = "a later write to this point overtook it";
  for (auto next = queue.jobs.begin(); next != later;) {
    const auto job = next++;
    if (job->history != later->history) continue;
    if (job->stepped_aside && !job->has_gone_out()) {
      finish(queue, job, not_sent(overtaken));
    } else if (job->read_back && job->order().wanted.value != later->order().wanted.value) {
      finish(queue, job, job->read_back->give_up(overtaken + std::string(" before it was confirmed")));
    }
  }
}

Ticket Sequencer::ask(action::Read read, std::size_t point) {
  const auto& map = *read.device->map;
  const auto& rule = map.points[point].write;
  const auto ticket = read.ticket = ++last_ticket_;
  read.points = points_to_read(map, point);
  if (rule && rule->overridden_by && read.urgent) read.points.push_back(*rule->overridden_by);
  const bool with_alarms = read.source == action::Read::Source::bus_unless_down;
  if (with_alarms) std::ranges::copy(alarm_points(map, point), std::back_inserter(read.points));
  reads_[ticket] = {
      read.device, point, &history_.of(*config_, *read.device, point), now_, read.source != action::Read::Source::polls,
      with_alarms};
  actions_.emplace_back(std::move(read));
  return ticket;
}

void Sequencer::read(Ticket ticket, const Reading& reading) {
  const auto entry = reads_.extract(ticket);
  if (entry.empty()) return;
  update_history(entry.mapped(), ticket, reading);
  if (const auto off = find(ticket, Stage::reading_member)) {
    // Past its time every further read would fail at once; it is about to be dropped.
    if (now_ < off->job->expires) read_next(*off->job);
  } else if (const auto place = find(ticket, Stage::reading)) {
    if (!reading.done()) {
      if (now_ < place->job->expires) read_failed(*place->queue, place->job, reading);
    } else if (place->job->history->is_outdated(ticket)) {
      give_up_turn(*place->job);
    } else {
      decide(*place->queue, place->job, reading.values);
    }
  } else {
    for (auto& [unit, queue] : queues_) {
      if (queue.read_back == ticket) take_read_back(queue, entry.mapped(), ticket, reading);
    }
  }
}

void Sequencer::update_history(const AwaitedRead& awaited, Ticket ticket, const Reading& reading) {
  auto& history = *awaited.history;
  const auto& device = *awaited.device;
  const auto seen = reading.done() ? observe(*device.map, awaited.point, reading.values)
                                   : Observation{.down = reading.status == Reading::Status::down};
  if (awaited.fresh) history.remember(seen, ticket);
  if (awaited.with_alarms) history.note_alarms_read(ticket);
  const auto off = history.has_pending_off() ? std::optional(history.pending()->id) : std::nullopt;
  history.clear_if_shown(seen, ticket, awaited.asked);
  if (!off || history.has_pending_off()) return;
  // An earlier reading may still say that the unit runs, and nothing would contradict it any more.
  if (!awaited.fresh) history.outdate(++last_ticket_);
  // The audit log must say so, or a restart would bring the "off" back. A write that is yet to be answered tells it.
  auto unit = unit_of(*config_, device);
  const auto queue = queues_.find(unit);
  const auto is_the_off = [&](const Job& job) { return job.write.id == *off; };
  if (queue != queues_.end() && std::ranges::any_of(queue->second.jobs, is_the_off) && !history.pending()) return;
  actions_.emplace_back(action::Settled{*off, std::move(unit), device.name, device.map->points[awaited.point].name});
}

// One read at a time serves all of a unit's writes to the point that has waited longest.
void Sequencer::read_back_next(Queue& queue) {
  if (queue.read_back != 0) return;
  const Job* next = nullptr;
  for (const auto& job : queue.jobs) {
    if (job.read_back && job.due <= now_ && (next == nullptr || job.due < next->due)) next = &job;
  }
  if (next == nullptr) return;
  queue.read_back =
      ask({.device = device_to_read_back(*next), .expires = next->expires, .urgent = false}, next->order().index);
}

void Sequencer::take_read_back(Queue& queue, const AwaitedRead& awaited, Ticket ticket, const Reading& reading) {
  queue.read_back = 0;
  for (auto next = queue.jobs.begin(); next != queue.jobs.end();) {
    const auto job = next++;
    if (!job->read_back || job->history != awaited.history || job->ticket > ticket) continue;
    job->due = now_ + read_back_pause;
    job->last_failure = reading.cause;
    if (auto outcome = job->read_back->take(job->write, reading, awaited.asked, now_))
      finish(queue, job, std::move(*outcome));
  }
}

// Null when a reload has changed the device, so that its values may no longer mean what they did.
const config::Device* Sequencer::device_to_read_back(const Job& job) const {
  const auto* was = job.order().device;
  if (job.write.config == config_) return was;
  const auto* device = config_->find(was->name);
  if (device == nullptr || unit_of(*config_, *device) != job.write.unit) return nullptr;
  const auto& settings = config_->buses[device->bus].settings.devices[device->position];
  return settings == job.write.config->buses[was->bus].settings.devices[was->position] ? device : nullptr;
}

void Sequencer::watch_pending_offs() {
  next_watch_ = TimePoint::max();
  if (stopped_ || !config_->writes) return;
  for (auto& [key, history] : history_.points()) {
    if (!history.has_pending_off() || history.device == nullptr) continue;
    const auto point = history.device->map->index_of(key.second);
    if (!point) continue;
    ask({.device = history.device, .source = action::Read::Source::polls}, *point);
    next_watch_ = now_ + watch_interval;
  }
}

}  // namespace cooling::control
