#include "drivers/bus/request_queue.hpp"

namespace cooling::bus {
namespace {

// A flood of requests must not keep the alarms from being read.
constexpr unsigned most_exchanges_in_a_row = 8;
constexpr auto longest_keep = std::chrono::milliseconds(500);
constexpr std::uint8_t still_working = 5;  // the one exception that is no refusal
constexpr const char* too_late = "it waited too long for the bus";

}  // namespace

RequestQueue::RequestQueue(Devices& devices, Device::Now now, Exchange exchange)
    : devices_(devices), now_(std::move(now)), exchange_(std::move(exchange)) {}

// There is no limit here, since it could turn an "on" away. The write sequencer has few requests under way for a unit.
void RequestQueue::add(Request request) {
  const bool writes = !request.writes.empty();
  auto reads = writes ? std::vector<modbus::Read>{} : devices_.at(request.device)->reads_for(request.points);
  const auto place = std::ranges::find_if(jobs_, [&](const Job& job) { return writes && job.request.writes.empty(); });
  jobs_.insert(place, {std::move(request), std::move(reads)});
}

void RequestQueue::fail_all(const std::string& cause) {
  while (!jobs_.empty()) finish(jobs_.begin(), cause);
}

RequestQueue::Jobs::iterator RequestQueue::finish(Jobs::iterator job, std::string cause) {
  job->result.done = cause.empty();
  job->result.cause = std::move(cause);
  if (job->result.done) job->result.values = devices_[job->request.device]->values();
  if (!job->request.writes.empty()) release_line();
  if (job->result.done && job->request.keep_line) line_kept_until_ = now_() + longest_keep;
  job->request.report(std::move(job->result));
  return jobs_.erase(job);
}

bool RequestQueue::has_turn(const Job& job, bool poll_waiting) const {
  const auto now = now_();
  if (devices_[job.request.device]->free_at() > now) return false;
  if (!job.request.writes.empty()) return true;
  if (now < line_kept_until_) return false;
  return !poll_waiting || exchanges_in_a_row_ < (job.request.urgent ? most_exchanges_in_a_row : 1);
}

// Urgent requests go first, and among those the ones for units that answer: each for a dead unit costs a timeout.
RequestQueue::Jobs::iterator RequestQueue::next_job(bool poll_waiting) {
  const auto rank = [&](const Job& job) {
    return std::tuple(!has_turn(job, poll_waiting), !job.request.urgent,
                      job.request.urgent && devices_[job.request.device]->is_only_probed());
  };
  const auto job = std::ranges::min_element(jobs_, {}, rank);
  return job != jobs_.end() && has_turn(*job, poll_waiting) ? job : jobs_.end();
}

std::optional<modbus::Reply> RequestQueue::work(Job& job) {
  auto& device = *devices_[job.request.device];
  if (job.request.writes.empty()) {
    return device.read_afresh(job.reads[job.step], [&](const auto& request) { return exchange_(device, request, {}); });
  }
  // A series of writes that has begun is completed.
  const auto may_send = [&] {
    return job.step > 0 || (now_() <= job.request.expires && (!job.request.may_send || job.request.may_send()));
  };
  auto reply = device.write(job.request.writes[job.step],
                            [&](const auto& request) { return exchange_(device, request, may_send); });
  job.result.writes_sent += reply.sent ? 1 : 0;
  return reply;
}

bool RequestQueue::serve(bool poll_waiting, bool echo_in_doubt) {
  for (auto job = jobs_.begin(); job != jobs_.end();) {
    job = job->result.writes_sent == 0 && now_() >= job->request.expires ? finish(job, too_late) : std::next(job);
  }
  const auto job = next_job(poll_waiting);
  if (job == jobs_.end()) return false;
  ++exchanges_in_a_row_;
  job->result.echo_in_doubt = echo_in_doubt;
  const auto reply = work(*job);
  if (!reply) return true;
  if (reply->outcome != modbus::Outcome::ok) {
    // An exception that may be the late answer to another request refuses nothing.
    job->result.refused = reply->outcome == modbus::Outcome::exception && reply->exception != still_working &&
                          reply->pairing == modbus::Pairing::certain;
    job->result.unanswered = reply->sent && !reply->answered();
    finish(job, !reply->sent && reply->outcome == modbus::Outcome::timeout ? too_late : describe(*reply));
  } else if (++job->step == std::max(job->reads.size(), job->request.writes.size())) {
    finish(job, "");
  }
  return true;
}

TimePoint RequestQueue::next_event() const {
  const auto now = now_();
  auto next = line_kept_until_ > now ? line_kept_until_ : TimePoint::max();
  for (const auto& job : jobs_) {
    const auto free_at = devices_[job.request.device]->free_at();
    next = std::min({next, job.request.expires, std::max(free_at, line_kept_until_)});
  }
  return next;
}

}  // namespace cooling::bus
