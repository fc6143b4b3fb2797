// The life of the thread that serves one bus, whatever its protocol.
#pragma once

#include <atomic>
#include <thread>

#include "drivers/source/snapshot.hpp"

namespace cooling::source {

// A protocol's worker calls `stop` in its destructor.
class Worker {
 public:
  virtual ~Worker() = default;

  // Makes the thread, which waits for `start`. Of the three steps, only this one can fail.
  void prepare();
  // Stops the worker that this one succeeds, and goes on with what that one knew of its unchanged units.
  virtual void take_over() = 0;
  void start();
  // Ends the exchange in progress and lets go of the port. Snapshots stay readable.
  void stop();
  bool is_stopped() const { return stopped_; }

  // While the worker is stuck its devices are down, since nothing refreshes their values.
  BusSnapshot snapshot() const;
  // One step has taken longer than any timeout can explain. Dead units and links do not count.
  bool is_stuck() const;

 protected:
  explicit Worker(Duration longest_step) : longest_step_(longest_step) {}
  // For a step of many exchanges: the time that it may take begins afresh.
  void note_progress() { step_began_ = std::chrono::steady_clock::now(); }

 private:
  virtual void step() = 0;
  // From another thread: makes this step and all later ones return soon.
  virtual void interrupt() = 0;
  // After the last step.
  virtual void release() = 0;
  virtual BusSnapshot published() const = 0;

  Duration longest_step_;
  std::atomic<TimePoint> step_began_ = std::chrono::steady_clock::now();
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> may_run_ = false;
  std::jthread thread_;
};

}  // namespace cooling::source
