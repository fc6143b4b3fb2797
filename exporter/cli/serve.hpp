// The daemon: polls and serves until SIGTERM, and reloads on SIGHUP.
#pragma once

#include <functional>
#include <string>

#include "exporter/memory/store.hpp"

namespace cooling::cli {

struct Files {
  std::string config;
  std::string web_config;
  std::string maps_folder;
};

struct ServeOptions {
  Files files;
  memory::StoreOptions storage;
  std::string listen_address = ":10160";
  std::string external_url;  // by which people reach the status page
  bool lifecycle = false;
  std::string log_level = "info";
  std::string log_format = "logfmt";
  bool hangup_stops = false;  // SIGHUP ends the run instead of reloading, as when the demo's terminal closes
};

// `on_listening` is given the exporter's URL.
int serve(const ServeOptions& options, const std::function<void(const std::string&)>& on_listening = {});

}  // namespace cooling::cli
