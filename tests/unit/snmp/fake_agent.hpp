// An agent on a fake clock, with the habits of real ones.
#pragma once

#include <algorithm>
#include <functional>
#include <set>

#include "drivers/snmp/channel.hpp"

namespace cooling::snmp {

inline Oid oid(std::string_view text) { return parse_oid(text).value(); }

class FakeAgent : public Channel {
 public:
  Reply exchange(const Request& request, Duration timeout) override {
    requests.push_back(request);
    if (before_reply) before_reply(request);
    auto reply = answer(request);
    const auto misses = std::ranges::count_if(request.oids, [&](const Oid& name) { return !objects.contains(name); });
    const auto taken = latency + misses * time_to_miss;
    if (taken > timeout) reply = {Status::silent};
    time += reply.status == Status::silent ? timeout : taken;
    return reply;
  }
  TimePoint now() const override { return time; }
  void set(std::string_view name, Value value) { objects[oid(name)] = std::move(value); }

  Objects objects;
  TimePoint time = TimePoint(std::chrono::hours(1));
  Duration latency = std::chrono::milliseconds(5);
  Duration time_to_miss{};  // for each object that it lacks
  bool failing = false;
  bool version_1 = false;
  bool dead = false;
  int to_lose = 0;  // of the next requests
  std::size_t largest_reply = 1000;
  Status when_larger = Status::too_big;
  bool takes_bulk = true;
  std::set<Oid> hangs_on;
  std::function<void(const Request&)> before_reply;
  std::vector<Request> requests;

 private:
  Reply answer(const Request& request) {
    const bool hangs = std::ranges::any_of(request.oids, [&](const Oid& name) { return hangs_on.contains(name); });
    if (dead || to_lose-- > 0 || hangs || (request.ask == Ask::bulk && !takes_bulk)) return {Status::silent};
    if (failing) return {.status = Status::agent_error, .culprit = 0, .detail = "genError"};
    Reply reply{Status::ok};
    for (const auto& name : request.oids) {
      if (request.ask == Ask::get) reply.objects.emplace_back(name, objects.contains(name) ? objects[name] : Absent{});
      if (request.ask != Ask::get) add_next(name, request.ask == Ask::bulk ? request.repetitions : 1, reply);
      if (version_1 && reply.objects.back().second == Value(Absent{}))
        return {.status = Status::no_such_name, .culprit = reply.objects.size() - 1};
    }
    return reply.objects.size() > largest_reply ? Reply{when_larger} : reply;
  }

  void add_next(Oid name, std::size_t count, Reply& reply) const {
    for (; count > 0; --count) {
      const auto next = objects.upper_bound(name);
      if (next == objects.end()) return reply.objects.push_back({name, Absent{}});
      reply.objects.emplace_back(*next);
      name = next->first;
    }
  }
};

}  // namespace cooling::snmp
