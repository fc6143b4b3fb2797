#include "exporter/http/dispatcher.hpp"

#include <spdlog/spdlog.h>

#include <atomic>

#include "exporter/http/gzip.hpp"

namespace cooling::http {
namespace {

Response internal_error() { return error_response(500, "internal", "the exporter failed to answer; see its log"); }

// Shared by the copies of one Respond. A connection waits for its handler without a time limit, so if the handler
// drops every copy without calling one, the destructor sends a 500.
class Reply {
 public:
  Reply(std::shared_ptr<Mailbox> mailbox, Respond deliver, bool gzip)
      : mailbox_(std::move(mailbox)), deliver_(std::move(deliver)), gzip_(gzip) {}
  ~Reply() {
    if (!sent_) send(internal_error());
  }

  void send(Response response) {
    if (sent_.exchange(true)) return;
    compress_response(response, gzip_);
    mailbox_->post(
        [deliver = std::move(deliver_), ready = std::move(response)]() mutable { deliver(std::move(ready)); });
  }

 private:
  std::shared_ptr<Mailbox> mailbox_;
  Respond deliver_;
  bool gzip_;
  std::atomic<bool> sent_ = false;
};

std::string header(const Request& request, const std::string& name) {
  const auto found = request.headers.find(name);
  return found == request.headers.end() ? "" : found->second;
}

Response refusal(PasswordChecker::Result result) {
  if (result == PasswordChecker::Result::busy) {
    auto response = error_response(503, "unavailable", "too many passwords are waiting to be checked");
    response.headers.emplace_back("Retry-After", "1");
    return response;
  }
  auto response = error_response(401, "unauthorized", "a valid user name and password are needed");
  response.headers.emplace_back("WWW-Authenticate", R"(Basic realm="cooling_exporter", charset="UTF-8")");
  return response;
}

}  // namespace

void Mailbox::post(Task task) {
  const std::lock_guard lock(mutex_);
  if (schedule_) schedule_(std::move(task));
}

void Mailbox::close() {
  const std::lock_guard lock(mutex_);
  schedule_ = nullptr;
}

Dispatcher::Dispatcher(const ServerOptions& options, Handler handler, std::shared_ptr<Mailbox> mailbox)
    : has_own_authentication_(options.has_own_authentication),
      handler_(std::move(handler)),
      mailbox_(std::move(mailbox)),
      passwords_(options.limits.password_checks) {}

void Dispatcher::dispatch(Request request, const Users& users, Respond deliver) {
  const auto reply =
      std::make_shared<Reply>(mailbox_, std::move(deliver), accepts_gzip(header(request, "accept-encoding")));
  const Respond respond = [reply](Response response) { reply->send(std::move(response)); };
  if (users.empty() || (has_own_authentication_ && has_own_authentication_(request))) {
    return handle(std::move(request), respond);
  }
  const auto authorization = header(request, "authorization");
  const auto held = std::make_shared<Request>(std::move(request));
  passwords_.check(users, authorization, [this, held, respond](PasswordChecker::Result result) {
    if (result != PasswordChecker::Result::right) return respond(refusal(result));
    mailbox_->post([this, held, respond] { handle(std::move(*held), respond); });
  });
}

void Dispatcher::handle(Request request, const Respond& respond) {
  try {
    handler_(std::move(request), respond);
  } catch (const std::exception& error) {
    spdlog::error("Failed to answer an HTTP request: {}", error.what());
    respond(internal_error());
  }
}

}  // namespace cooling::http
