// The running exporter as its routes and signals see it: the current site, reloads, and the write desk.
#pragma once

#include "exporter/control/write_desk.hpp"
#include "exporter/metrics/page.hpp"

namespace cooling::web {

class Exporter {
 public:
  Exporter(std::filesystem::path config_file, std::filesystem::path maps_folder, config::Config config);
  ~Exporter() { stop(); }

  // Opens the ports and begins to poll.
  void start();
  // Gives the errors, which are logged too. With any, the old configuration goes on running.
  std::vector<std::string> reload();
  // Writes under way get their verdict before it returns.
  void stop();

  std::shared_ptr<const metrics::Page> page() const;
  std::shared_ptr<const config::Site> site() const { return page()->site(); }
  bool last_reload_successful() const { return last_reload_successful_; }
  control::WriteDesk& writes() { return writes_; }

 private:
  void switch_to(config::Config config);

  std::filesystem::path config_file_;
  std::filesystem::path maps_folder_;
  std::mutex reload_mutex_;
  bool polling_ = false;
  mutable std::mutex page_mutex_;
  std::shared_ptr<const metrics::Page> page_;
  std::atomic<bool> last_reload_successful_ = true;
  control::WriteDesk writes_;
};

}  // namespace cooling::web
