#include "drivers/bus/errand_queue.hpp"

namespace cooling::bus {
namespace {

constexpr std::size_t most_errands = 256;
// A flood of errands must not keep the alarms from being read.
constexpr unsigned most_exchanges_in_a_row = 8;
constexpr auto longest_keep = std::chrono::milliseconds(500);
constexpr std::uint8_t still_working = 5;  // the one exception that is no refusal
constexpr const char* too_late = "it waited too long for the bus";

}  // namespace

ErrandQueue::ErrandQueue(Devices& devices, Device::Now now, Exchange exchange)
    : devices_(devices), now_(std::move(now)), exchange_(std::move(exchange)) {}

void ErrandQueue::add(Errand errand) {
  const bool writes = !errand.writes.empty();
  auto reads = writes ? std::vector<modbus::Read>{} : devices_.at(errand.device)->reads_for(errand.points);
  const auto place = std::ranges::find_if(jobs_, [&](const Job& job) { return writes && job.errand.writes.empty(); });
  const auto job = jobs_.insert(place, {std::move(errand), std::move(reads)});
  if (jobs_.size() > most_errands) finish(job, "the bus's queue is full");
}

void ErrandQueue::fail_all(const std::string& cause) {
  while (!jobs_.empty()) finish(jobs_.begin(), cause);
}

ErrandQueue::Jobs::iterator ErrandQueue::finish(Jobs::iterator job, std::string cause) {
  job->result.done = cause.empty();
  job->result.cause = std::move(cause);
  if (job->result.done) job->result.values = devices_[job->errand.device]->values();
  if (!job->errand.writes.empty()) release_line();
  if (job->result.done && job->errand.keep_line) line_kept_until_ = now_() + longest_keep;
  job->errand.report(std::move(job->result));
  return jobs_.erase(job);
}

bool ErrandQueue::has_turn(const Job& job, bool poll_waiting) const {
  const auto now = now_();
  if (devices_[job.errand.device]->free_at() > now) return false;
  if (!job.errand.writes.empty()) return true;
  if (now < line_kept_until_) return false;
  return !poll_waiting || exchanges_in_a_row_ < (job.errand.urgent ? most_exchanges_in_a_row : 1);
}

std::optional<modbus::Reply> ErrandQueue::work(Job& job) {
  auto& device = *devices_[job.errand.device];
  if (job.errand.writes.empty()) {
    return device.read_afresh(job.reads[job.step],
                              [&](const auto& request) { return exchange_(device, request, TimePoint::max()); });
  }
  // A series of writes that has begun is completed.
  const auto send_by = job.step == 0 ? job.errand.expires : TimePoint::max();
  auto reply = device.write(job.errand.writes[job.step],
                            [&](const auto& request) { return exchange_(device, request, send_by); });
  job.result.writes_sent += reply.sent ? 1 : 0;
  return reply;
}

bool ErrandQueue::serve(bool poll_waiting, bool echo_in_doubt) {
  for (auto job = jobs_.begin(); job != jobs_.end();) {
    job = job->result.writes_sent == 0 && now_() >= job->errand.expires ? finish(job, too_late) : std::next(job);
  }
  auto job = std::ranges::find_if(jobs_, [&](const Job& j) { return j.errand.urgent && has_turn(j, poll_waiting); });
  if (job == jobs_.end()) job = std::ranges::find_if(jobs_, [&](const Job& j) { return has_turn(j, poll_waiting); });
  if (job == jobs_.end()) return false;
  ++exchanges_in_a_row_;
  job->result.echo_in_doubt = echo_in_doubt;
  const auto reply = work(*job);
  if (!reply) return true;
  if (reply->outcome != modbus::Outcome::ok) {
    job->result.refused = reply->outcome == modbus::Outcome::exception && reply->exception != still_working;
    finish(job, !reply->sent && reply->outcome == modbus::Outcome::timeout ? too_late : describe(*reply));
  } else if (++job->step == std::max(job->reads.size(), job->errand.writes.size())) {
    finish(job, "");
  }
  return true;
}

TimePoint ErrandQueue::next_event() const {
  const auto now = now_();
  auto next = line_kept_until_ > now ? line_kept_until_ : TimePoint::max();
  for (const auto& job : jobs_) {
    const auto free_at = devices_[job.errand.device]->free_at();
    next = std::min({next, job.errand.expires, std::max(free_at, line_kept_until_)});
  }
  return next;
}

}  // namespace cooling::bus
