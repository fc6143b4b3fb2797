// The running exporter as its routes and signals see it: the current site and its judge, reloads, writes and memory.
#pragma once

#include "exporter/site/memory.hpp"
#include "exporter/site/suppressions.hpp"
#include "exporter/site/writes.hpp"

namespace cooling::site {

class Exporter {
 public:
  Exporter(std::filesystem::path config_file, std::filesystem::path maps_folder, config::Config config,
           const memory::StoreOptions& storage);
  ~Exporter() { stop(); }

  // Opens the ports and begins to poll.
  void start();
  // Gives the errors, which are logged too. With any, the old configuration goes on running.
  std::vector<std::string> reload();
  // Writes under way get their verdict before it returns.
  void stop();

  // Is shown the current site at once, and each later one before it takes over. If it throws, that reload fails.
  using Preparer = std::function<void(std::shared_ptr<const Site>)>;
  void prepare_with(Preparer preparer);

  std::shared_ptr<const Site> site() const { return watch_.site(); }
  // Judges now.
  State state();
  bool last_reload_successful() const { return last_reload_successful_; }
  Writes& writes() { return writes_; }
  Suppressions& suppressions() { return suppressions_; }
  Memory& memory() { return memory_; }

 private:
  void switch_to(config::Config config);
  void judge_and_record();
  void judge_each_second(const std::stop_token& stop);
  std::shared_ptr<const Site> first_site(config::Config config);

  std::filesystem::path config_file_;
  std::filesystem::path maps_folder_;
  std::mutex reload_mutex_;
  bool polling_ = false;
  Preparer preparer_;
  Watch watch_;
  std::atomic<bool> last_reload_successful_ = true;
  Writes writes_;
  Suppressions suppressions_{writes_};  // outlives the store, whose thread calls it
  Memory memory_;
  std::jthread timer_;
};

}  // namespace cooling::site
