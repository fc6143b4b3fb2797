#include "exporter/web/memory/memory_routes.hpp"

#include "exporter/web/memory/pages.hpp"

namespace cooling::web {
namespace {

using Api = history::Question (*)(site::Exporter&, const history::Parameters&);

Api api_of(const http::Request& request) {
  static const std::map<std::string, Api> routes{{"events", history::events_api},
                                                 {"history", history::history_api},
                                                 {"settings", history::settings_api},
                                                 {"report", history::report_api}};
  const auto& path = request.path;
  if (path.size() != 3 || path[0] != "api" || path[1] != "v1" || !routes.contains(path[2])) return nullptr;
  return routes.at(path[2]);
}

using Page = history::Question (*)(site::Exporter&, const history::Frame&);

Page page_of(const http::Request& request) {
  static const std::map<std::string, Page> views{{"events", history::events_page},
                                                 {"settings", history::settings_page},
                                                 {"report", history::report_page},
                                                 {"sparkline", history::sparkline_image},
                                                 {"chart", history::chart_image}};
  const auto view = request.query.find("view");
  if (!request.path.empty() || view == request.query.end() || !views.contains(view->second)) return nullptr;
  return views.at(view->second);
}

history::Frame frame_for(site::Exporter& exporter, const http::Request& request) {
  const history::Parameters parameters(request);
  http::Request language{.query = {{"lang", parameters.text("lang")}}, .headers = request.headers};
  const auto view = status::parse_view(language);
  if (const auto* error = std::get_if<std::string>(&view)) throw history::BadQuery(*error);
  return {std::get<status::View>(view), parameters, exporter.memory().store().status()};
}

}  // namespace

bool asks_memory(const http::Request& request) { return api_of(request) != nullptr || page_of(request) != nullptr; }

void ask_memory(site::Exporter& exporter, const http::Request& request, const http::Respond& respond) {
  std::optional<history::Frame> frame;
  history::Question question;
  try {
    if (const auto page = page_of(request)) {
      question = page(exporter, frame.emplace(frame_for(exporter, request)));
    } else {
      question = api_of(request)(exporter, history::Parameters(request));
    }
  } catch (const history::BadQuery& error) {
    respond(frame ? frame->failure(400, error.what()) : http::error_response(400, "malformed", error.what()));
    return;
  }
  exporter.memory().store().ask(
      [respond, answer = std::move(question.answer)](memory::Connection& db) { respond(answer(db)); },
      [respond, frame, without_disk = std::move(question.answer_without_disk)](const std::string& cause) {
        if (without_disk) return respond(without_disk());
        respond(frame ? frame->failure(503, cause) : http::error_response(503, "storage_failing", cause));
      },
      question.needs_latest_trends ? exporter.memory().unsaved() : memory::Samples{});
}

}  // namespace cooling::web
