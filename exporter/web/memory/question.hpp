// A request to the memory, in two halves. The server's thread checks it and notes what it needs of the running site;
// the store's thread, which may wait for the disk, makes the answer.
#pragma once

#include "exporter/memory/setting_query.hpp"
#include "exporter/site/exporter.hpp"
#include "exporter/web/memory/parameters.hpp"

namespace cooling::web::history {

struct Question {
  std::function<http::Response(memory::Connection&)> answer;
  bool needs_latest_trends = false;
};

// As they are read now, or as they were `at` a time.
std::function<memory::SettingsSheet(memory::Connection&)> settings_asked(site::Exporter& exporter,
                                                                         const Parameters& parameters);

Question events_api(site::Exporter& exporter, const Parameters& parameters);
Question history_api(site::Exporter& exporter, const Parameters& parameters);
Question settings_api(site::Exporter& exporter, const Parameters& parameters);
Question report_api(site::Exporter& exporter, const Parameters& parameters);

}  // namespace cooling::web::history
