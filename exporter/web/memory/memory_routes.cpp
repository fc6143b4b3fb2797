#include "exporter/web/memory/memory_routes.hpp"

#include "exporter/web/memory/question.hpp"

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

}  // namespace

bool asks_memory(const http::Request& request) { return api_of(request) != nullptr; }

void ask_memory(site::Exporter& exporter, const http::Request& request, const http::Respond& respond) {
  history::Question question;
  try {
    question = api_of(request)(exporter, history::Parameters(request));
  } catch (const history::BadQuery& error) {
    respond(http::error_response(400, "malformed", error.what()));
    return;
  }
  exporter.memory().store().ask(
      [respond, answer = std::move(question.answer)](memory::Connection& db) { respond(answer(db)); },
      [respond, failure = std::move(question.failure)](const std::string& cause) {
        respond(failure ? failure(cause) : http::error_response(503, "storage_failing", cause));
      },
      question.needs_latest_trends ? exporter.memory().unsaved() : memory::Samples{});
}

}  // namespace cooling::web
