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
  std::function<http::Response()> answer_without_disk{};  // where there is one
};

// An answer about settings. It gets no database when that fails and the question is about now.
using SettingsAnswer = std::function<http::Response(const memory::SettingsSheet&, memory::Connection*)>;
// As they are read now, or as they were `at` a time.
Question settings_question(site::Exporter& exporter, const Parameters& parameters, SettingsAnswer answer);

Question events_api(site::Exporter& exporter, const Parameters& parameters);
Question history_api(site::Exporter& exporter, const Parameters& parameters);
Question settings_api(site::Exporter& exporter, const Parameters& parameters);
Question report_api(site::Exporter& exporter, const Parameters& parameters);

}  // namespace cooling::web::history
