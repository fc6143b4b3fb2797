#include "exporter/http/channel.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <sys/socket.h>

#include <array>
#include <stdexcept>
#include <system_error>

namespace cooling::http {

void Channel::start_tls(const TlsContext& context, const std::string& host) {
  ssl_.reset(SSL_new(context.get()), SSL_free);
  if (!ssl_ || SSL_set_fd(ssl_.get(), socket_) != 1) throw std::runtime_error(take_tls_error());
  if (host.empty()) return SSL_set_accept_state(ssl_.get());
  SSL_set_connect_state(ssl_.get());
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl_.get()), host.c_str()) == 1) return;
  SSL_set_hostflags(ssl_.get(), X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
  if (SSL_set1_host(ssl_.get(), host.c_str()) != 1 || SSL_set_tlsext_host_name(ssl_.get(), host.c_str()) != 1) {
    throw std::runtime_error(take_tls_error());
  }
}

Step Channel::handshake() {
  ERR_clear_error();
  const Step step = tls_step(SSL_do_handshake(ssl_.get()));
  if (const long result = SSL_get_verify_result(ssl_.get()); step == Step::closed && result != X509_V_OK) {
    failure_ = std::string("its certificate is not accepted: ") + X509_verify_cert_error_string(result);
  }
  return step;
}

Step Channel::peek(char& first) { return plain_step(::recv(socket_, &first, 1, MSG_PEEK), Step::wants_read); }

Step Channel::read(std::string& input) {
  std::array<char, 4096> block{};
  if (ssl_) ERR_clear_error();
  const long count =
      ssl_ ? SSL_read(ssl_.get(), block.data(), block.size()) : ::recv(socket_, block.data(), block.size(), 0);
  const Step step = ssl_ ? tls_step(static_cast<int>(count)) : plain_step(count, Step::wants_read);
  if (step == Step::done) input.append(block.data(), count);
  return step;
}

Step Channel::write(std::string_view& unsent, bool more_follows) {
  if (ssl_) ERR_clear_error();
  const auto part = unsent.substr(0, 1 << 20);
  const long count = ssl_ ? SSL_write(ssl_.get(), part.data(), static_cast<int>(part.size()))
                          : ::send(socket_, part.data(), part.size(), MSG_NOSIGNAL | (more_follows ? MSG_MORE : 0));
  const Step step = ssl_ ? tls_step(static_cast<int>(count)) : plain_step(count, Step::wants_write);
  if (step == Step::done) unsent.remove_prefix(count);
  return step;
}

void Channel::finish_writing() {
  if (ssl_ && failure_.empty()) SSL_shutdown(ssl_.get());
  ssl_.reset();
  ::shutdown(socket_, SHUT_WR);
}

Step Channel::plain_step(long result, Step blocked) {
  if (result > 0) return Step::done;
  if (result < 0 && (errno == EAGAIN || errno == EINTR)) return blocked;
  failure_ = result == 0 ? "the connection was closed" : std::generic_category().message(errno);
  return Step::closed;
}

Step Channel::tls_step(int result) {
  switch (SSL_get_error(ssl_.get(), result)) {
    case SSL_ERROR_NONE: return Step::done;
    case SSL_ERROR_WANT_READ: return Step::wants_read;
    case SSL_ERROR_WANT_WRITE: return Step::wants_write;
    case SSL_ERROR_SSL: failure_ = take_tls_error(); return Step::closed;
    default: failure_ = "the connection was closed"; return Step::closed;
  }
}

}  // namespace cooling::http
