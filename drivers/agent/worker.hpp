// The thread of one SNMP agent.
#pragma once

#include "drivers/agent/poller.hpp"
#include "drivers/snmp/session.hpp"
#include "drivers/source/worker.hpp"

namespace cooling::agent {

class Worker final : public source::Worker, private snmp::Channel {
 public:
  // `earlier` is the worker that has, or last had, the same agent. It is not touched before `take_over`.
  Worker(const Settings& settings, source::Observer observer, std::shared_ptr<Worker> earlier);
  ~Worker() override { stop(); }

  void take_over() override;
  const Settings& settings() const { return poller_.settings(); }

 private:
  snmp::Reply exchange(const snmp::Request& request, Duration timeout) override;
  void step() override;
  void interrupt() override { session_.interrupt(); }
  void release() override { session_.close(); }
  source::BusSnapshot published() const override { return poller_.snapshot(); }

  std::shared_ptr<Worker> earlier_;
  snmp::Session session_;
  Poller poller_;
};

}  // namespace cooling::agent
