// The memory's pages and images. They stand still, unlike the status page, since they tell of the past.
#pragma once

#include "exporter/web/memory/question.hpp"
#include "exporter/web/status/html.hpp"
#include "exporter/web/status/view.hpp"

namespace cooling::web::history {

using status::Html;
using status::html;
using status::View;

// What stands around a page's content.
struct Frame {
  View view;  // only its language counts
  Parameters parameters;
  memory::StoreStatus storage;

  // `db` is null when the database cannot be read.
  http::Response page(memory::Connection* db, std::string_view title, const Html& content, int status = 200) const;
  http::Response failure(int status, const std::string& cause) const;

  // A form that leads back to this view.
  Html form(const Html& fields) const;
  // Its options are values with their words. One for "all" is put before them.
  Html select(const std::string& key, std::string_view label,
              std::vector<std::pair<std::string, std::string>> options) const;
  Html select(const std::string& key, std::string_view label, const std::vector<std::string>& names) const;
  static Html input(const std::string& key, std::string_view label, std::string_view type, const std::string& value);
  // The same from the API.
  Html downloads(std::string_view route, const std::vector<std::string>& filters) const;
};

Html severity_mark(const View& view, const std::string& severity);

Question events_page(site::Exporter& exporter, const Frame& frame);
Question settings_page(site::Exporter& exporter, const Frame& frame);
Question report_page(site::Exporter& exporter, const Frame& frame);
Question sparkline_image(site::Exporter& exporter, const Frame& frame);
Question chart_image(site::Exporter& exporter, const Frame& frame);

}  // namespace cooling::web::history
