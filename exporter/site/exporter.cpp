#include "exporter/site/exporter.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>

#include "exporter/config/load_config.hpp"

namespace cooling::site {

Exporter::Exporter(std::filesystem::path config_file, std::filesystem::path maps_folder, config::Config config,
                   const memory::StoreOptions& storage)
    : config_file_(std::move(config_file)),
      maps_folder_(std::move(maps_folder)),
      writes_(first_site(std::move(config))),
      memory_(storage, watch_) {
  writes_.observe([this](const auto& write, const auto* outcome) { memory_.note_write(write, outcome); });
  suppressions_.follow(site());
  suppressions_.keep_up(memory_.store(), memory_.take_suppressions());
}

std::shared_ptr<const Site> Exporter::first_site(config::Config config) {
  watch_.switch_to(std::make_shared<const Site>(std::move(config), nullptr, watch_));
  return site();
}

void Exporter::start() {
  const std::lock_guard lock(reload_mutex_);
  site()->prepare();
  timer_ = std::jthread([this](const std::stop_token& stop) { judge_each_second(stop); });
  site()->start();
  polling_ = true;
  // Parsing takes more memory than running, and glibc would keep it.
  malloc_trim(0);
}

std::vector<std::string> Exporter::reload() {
  const std::lock_guard lock(reload_mutex_);
  if (!polling_) return {"the exporter is starting or stopping"};
  text::Problems problems;
  try {
    if (auto config = config::load_config(config_file_, maps_folder_, problems)) switch_to(std::move(*config));
  } catch (const std::exception& error) {
    problems.error({config_file_.string()}, error.what());
  }
  for (const auto& warning : problems.warnings()) spdlog::warn("{}", warning);
  for (const auto& error : problems.errors()) spdlog::error("{}", error);
  if (problems.error_count() == 0) spdlog::info("reloaded {}", config_file_.string());
  if (problems.error_count() > 0) spdlog::error("the reload failed; the previous configuration goes on running");
  last_reload_successful_ = problems.error_count() == 0;
  malloc_trim(0);
  return problems.errors();
}

// Whatever can fail comes before the first worker is stopped. The new site is shown once it holds the old one's values.
void Exporter::switch_to(config::Config config) {
  const auto previous = site();
  const auto next = std::make_shared<const Site>(std::move(config), previous.get(), watch_);
  next->prepare();
  if (preparer_) preparer_(next);
  suppressions_.follow(next);
  writes_.reload(next);
  next->take_over();
  watch_.switch_to(next);
  next->start();
  judge_and_record();
}

void Exporter::stop() {
  const std::lock_guard lock(reload_mutex_);
  polling_ = false;
  timer_ = {};
  site()->stop();
  writes_.close();
  memory_.stop();
}

void Exporter::prepare_with(Preparer preparer) {
  const std::lock_guard lock(reload_mutex_);
  preparer_ = std::move(preparer);
  if (preparer_) preparer_(site());
}

State Exporter::state() {
  const auto audit_log = writes_.audit_log();
  health::Upkeep upkeep{!last_reload_successful_, audit_log.up, audit_log.failures};
  for (const auto& [device, counts] : writes_.counts()) {
    upkeep.writes[device] = {counts.at(static_cast<std::size_t>(control::Result::unknown)),
                             counts.at(static_cast<std::size_t>(control::Result::mismatch))};
  }
  memory_.add_to(upkeep);
  auto state = watch_.judge(std::move(upkeep), suppressions_.all());
  memory_.add_to(state);
  return state;
}

void Exporter::judge_and_record() {
  memory_.observe([this] { return state(); });
}

// Delays run out whether or not anyone asks.
void Exporter::judge_each_second(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  while (!stop.stop_requested()) {
    suppressions_.keep_up(memory_.store(), memory_.take_suppressions());
    judge_and_record();
    never.wait_for(lock, stop, std::chrono::seconds(1), [] { return false; });
  }
}

}  // namespace cooling::site
