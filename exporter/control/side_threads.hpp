// A bounded number of threads for work that must not hold up the HTTP server. An idle exporter has none.
#pragma once

#include <functional>
#include <future>
#include <list>
#include <mutex>

namespace cooling::control {

class SideThreads {
 public:
  explicit SideThreads(std::size_t most) : most_(most) {}
  ~SideThreads() { close(); }

  // False when all are busy, or after `close`.
  bool start(std::function<void()> work);
  // Waits for all of them.
  void close();

 private:
  std::mutex mutex_;
  std::size_t most_;
  std::list<std::future<void>> running_;
};

}  // namespace cooling::control
