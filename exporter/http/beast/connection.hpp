// One client's connection, from the TLS handshake through each request and response to the close. Only beast.cpp
// includes it, and everything here runs on the server's thread.
#pragma once

#include <fmt/chrono.h>
#include <netinet/tcp.h>
#include <spdlog/spdlog.h>

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <ctime>
#include <set>

#include "exporter/http/beast/request_reader.hpp"
#include "exporter/http/channel.hpp"
#include "exporter/http/dispatcher.hpp"
#include "exporter/http/live_config.hpp"

namespace cooling::http {

namespace asio = boost::asio;
using Clock = std::chrono::steady_clock;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::ip::tcp, Executor>;
using Timer = asio::basic_waitable_timer<Clock, asio::wait_traits<Clock>, Executor>;

class Connection;

// What the connections of one server have in common.
struct ServerState {
  Limits limits;
  LiveConfig config;
  Dispatcher dispatcher;
  std::set<std::shared_ptr<Connection>> connections;
};

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(ServerState& server, Socket socket, asio::ip::address peer)
      : server_(server),
        socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        channel_(socket_.native_handle()),
        peer_(std::move(peer)) {
    if (peer_.is_v6() && peer_.to_v6().is_v4_mapped()) {
      peer_ = asio::ip::make_address_v4(asio::ip::v4_mapped, peer_.to_v6());
    }
  }

  void start() {
    socket_.non_blocking(true);
    // Without TCP_NOTSENT_LOWAT the kernel would hold megabytes for each client that does not read.
    for (const auto& [option, value] : {std::pair{TCP_NODELAY, 1}, std::pair{TCP_NOTSENT_LOWAT, 128 << 10}}) {
      ::setsockopt(socket_.native_handle(), IPPROTO_TCP, option, &value, sizeof value);
    }
    server_.connections.insert(shared_from_this());
    enter(server_.config.current()->tls ? Phase::handshake : Phase::reading, server_.limits.request_time);
    advance();
  }

  // Closes it, unless a response is on its way out.
  void stop() {
    keep_alive_ = false;
    stopping_ = true;
    if (phase_ != Phase::writing) return close();
    enter(Phase::writing, std::chrono::seconds{1});
  }

  // Closes the connection that has waited longest for its client, of those that `eligible` picks.
  static bool evict(ServerState& server, const std::function<bool(const Connection&)>& eligible = {}) {
    std::shared_ptr<Connection> oldest;
    for (const auto& candidate : server.connections) {
      if (candidate->phase_ == Phase::handling || (eligible && !eligible(*candidate))) continue;
      if (!oldest || candidate->since_ < oldest->since_) oldest = candidate;
    }
    if (oldest) oldest->close();
    return oldest != nullptr;
  }

 private:
  enum class Phase { handshake, idle, reading, continuing, handling, writing, draining, closed };

  void enter(Phase phase, Clock::duration limit) {
    phase_ = phase;
    since_ = Clock::now();
    timer_.expires_after(limit);
    timer_.async_wait([self = shared_from_this()](ErrorCode error) {
      // A wait that had already fired cannot be cancelled, so the phase and the expiry are checked again.
      if (!error && self->timer_.expiry() <= Clock::now()) self->time_out();
    });
  }

  void time_out() {
    if (phase_ == Phase::handling) return;
    if (phase_ != Phase::reading || !reader_ || !reader_->started()) return close();
    refuse(error_response(408, "timeout", "the request took too long to arrive"));
    advance();
  }

  // Does all that can be done now, then waits for the socket or the handler.
  void advance() {
    Step step = Step::done;
    while (step == Step::done) {
      switch (phase_) {
        case Phase::handshake: step = shake_hands(); break;
        case Phase::idle:
        case Phase::reading: step = read(); break;
        case Phase::continuing:
        case Phase::writing: step = write(); break;
        case Phase::draining: step = drain(); break;
        case Phase::handling:
        case Phase::closed: return;
      }
    }
    if (step == Step::closed) return close();
    socket_.async_wait(step == Step::wants_read ? Socket::wait_read : Socket::wait_write,
                       [self = shared_from_this(), wait = ++waits_](ErrorCode) {
                         if (wait == self->waits_) self->advance();
                       });
  }

  Step shake_hands() {
    if (!channel_.tls()) {
      constexpr char handshake_record = 22;
      char first = 0;
      if (const Step step = channel_.peek(first); step != Step::done) return step;
      if (first != handshake_record) {
        refuse(error_response(400, "malformed", "this port speaks TLS; use https://"));
        return Step::done;
      }
      server_.config.refresh();
      handshake_config_ = server_.config.current();
      channel_.start_tls(*handshake_config_->tls);
    }
    const Step step = channel_.handshake();
    if (step == Step::done) phase_ = Phase::reading;
    if (step != Step::closed) return step;
    spdlog::debug("The TLS handshake with {} failed: {}", peer_.to_string(), channel_.failure());
    return finish();
  }

  Step read() {
    if (!input_.empty()) {
      if (phase_ == Phase::idle) enter(Phase::reading, server_.limits.request_time);
      if (!reader_) reader_ = std::make_unique<RequestReader>(server_.limits);
      if (auto refusal = reader_->feed(input_)) {
        refuse(std::move(*refusal));
      } else if (reader_->done()) {
        dispatch();
      } else if (reader_->take_expectation()) {
        unsent_ = {"HTTP/1.1 100 Continue\r\n\r\n", ""};
        phase_ = Phase::continuing;
      }
      if (phase_ != Phase::reading) return Step::done;
    }
    return channel_.read(input_);
  }

  void dispatch() {
    phase_ = Phase::handling;
    timer_.cancel();
    server_.config.refresh();
    const auto config = server_.config.current();
    // A TLS connection ends when the web configuration changes, so that the new certificates and rules apply to it.
    keep_alive_ = reader_->keep_alive() && (!channel_.tls() || handshake_config_ == config);
    Request request = reader_->take();
    request.client = peer_.to_string();
    request.loopback = peer_.is_loopback();
    request.tls = channel_.tls();
    server_.dispatcher.dispatch(std::move(request), config->users, [weak = weak_from_this()](Response response) {
      const auto self = weak.lock();
      if (!self || self->phase_ != Phase::handling) return;
      self->send(std::move(response));
      self->advance();
    });
  }

  void refuse(Response response) {
    keep_alive_ = false;
    send(std::move(response));
  }

  std::string head_of(const Response& response) const {
    beast_http::fields headers;
    for (const auto& [name, value] : response.headers) headers.insert(name, value);
    headers.set("Date", fmt::format("{:%a, %d %b %Y %H:%M:%S} GMT", fmt::gmtime(std::time(nullptr))));
    headers.set("Connection", keep_alive_ ? "keep-alive" : "close");
    headers.set("X-Content-Type-Options", "nosniff");
    if (has_body(response)) {
      headers.set("Content-Type", response.content_type);
      headers.set("Content-Length", std::to_string(response.body.size()));
    }
    for (const auto& [name, value] : server_.config.current()->headers) headers.set(name, value);
    const std::string reason(beast_http::obsolete_reason(beast_http::int_to_status(response.status)));
    return format_head("HTTP/1.1 " + std::to_string(response.status) + " " + reason, headers);
  }

  static bool has_body(const Response& response) { return response.status != 204 && response.status != 304; }

  // The largest response is not counted, so that a page of any size can be sent, with others beside it.
  bool has_room_for(std::size_t bytes) const {
    auto all = bytes;
    auto largest = bytes;
    for (const auto& other : server_.connections) {
      all += other->body_.size();
      largest = std::max(largest, other->body_.size());
    }
    return all - largest <= server_.limits.unsent_bytes;
  }

  bool make_room_for(std::size_t bytes) {
    const auto has_stalled = [stalled_by = Clock::now() - server_.limits.stall_time](const Connection& other) {
      return !other.body_.empty() && other.since_ <= stalled_by;
    };
    while (bytes > server_.limits.small_response_bytes && !has_room_for(bytes)) {
      if (!evict(server_, has_stalled)) return false;
    }
    return true;
  }

  void send(Response response) {
    if (!make_room_for(response.body.size())) {
      recycle_buffer(std::move(response.body));
      response = error_response(503, "unavailable", "other clients have yet to take their large responses");
      response.headers.emplace_back("Retry-After", "5");
    }
    head_ = head_of(response);
    if (has_body(response) && !(reader_ && reader_->head())) body_ = std::move(response.body);
    reader_.reset();
    unsent_ = {head_, body_};
    enter(Phase::writing, server_.limits.response_time);
  }

  Step write() {
    auto& [head, body] = unsent_;
    if (!head.empty()) return channel_.write(head, !body.empty());
    if (!body.empty()) {
      since_ = Clock::now();
      return channel_.write(body);
    }
    if (phase_ == Phase::continuing) {
      phase_ = Phase::reading;
      return Step::done;
    }
    release_body();
    if (!keep_alive_) return finish();
    enter(Phase::idle, server_.limits.idle_time);
    return Step::done;
  }

  // Closing with input unread would reset the connection, and the client could lose the end of the response.
  Step finish() {
    channel_.finish_writing();
    enter(Phase::draining, std::chrono::seconds{2});
    return stopping_ ? Step::closed : Step::done;
  }

  Step drain() {
    input_.clear();
    // One block at a time, so that a client that never stops sending cannot hold the thread.
    return channel_.read(input_) == Step::closed ? Step::closed : Step::wants_read;
  }

  void release_body() { recycle_buffer(std::exchange(body_, {})); }

  void close() {
    if (phase_ == Phase::closed) return;
    if (phase_ == Phase::writing) {
      // A reset frees what the kernel still holds for this client.
      const linger reset{.l_onoff = 1, .l_linger = 0};
      ::setsockopt(socket_.native_handle(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
    }
    phase_ = Phase::closed;
    release_body();
    timer_.cancel();
    ErrorCode ignored;
    socket_.close(ignored);  // NOLINT(bugprone-unused-return-value): it returns `ignored`
    server_.connections.erase(shared_from_this());
  }

  ServerState& server_;
  Socket socket_;
  Timer timer_;
  Channel channel_;
  asio::ip::address peer_;
  std::shared_ptr<const WebConfig> handshake_config_;
  Phase phase_ = Phase::reading;
  Clock::time_point since_;
  std::uint64_t waits_ = 0;  // only the latest wait on the socket counts
  std::string input_;
  std::unique_ptr<RequestReader> reader_;
  std::string head_;
  std::string body_;
  std::array<std::string_view, 2> unsent_;  // of the head and of the body
  bool keep_alive_ = false;
  bool stopping_ = false;
};

}  // namespace cooling::http
