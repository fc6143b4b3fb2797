#include "drivers/modbus/reply.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cooling::modbus {
namespace {

std::string_view exception_name(std::uint8_t code) {
  switch (code) {
    case 1: return "illegal function";
    case 2: return "illegal data address";
    case 3: return "illegal data value";
    case 4: return "device failure";
    case 5: return "acknowledged, still working";
    case 6: return "device busy";
    case 10: return "the gateway has no path to the unit";
    case 11: return "the unit did not answer the gateway";
    default: return "not a standard code";
  }
}

}  // namespace

std::string_view name(Outcome outcome) {
  constexpr std::array names{"ok", "timeout", "crc", "malformed", "exception", "gateway", "link"};
  return names.at(static_cast<std::size_t>(outcome));
}

std::string describe(const Reply& reply) {
  switch (reply.outcome) {
    case Outcome::ok: return "answered";
    case Outcome::timeout: return "no answer (check its power, address, baud rate and wiring)";
    case Outcome::crc: return "garbled replies (check parity and termination, and that no two units share an address)";
    case Outcome::malformed:
      return reply.sent ? "replies that are cut short or do not fit the request" : "the line is never silent";
    case Outcome::link: return "the link failed";
    default:
      if (reply.exception == 0) return "the unit refused";
      return fmt::format("exception {} ({})", reply.exception, exception_name(reply.exception));
  }
}

std::optional<Reply> parse_reply(ByteView message, const Request& request, const Quirks& quirks) {
  if (message.size() < 3 || message[0] != request.unit) return std::nullopt;
  const auto function = static_cast<std::uint8_t>(request.function);
  if (message.size() == 3 && message[1] == (function | exception_flag)) {
    const bool gateway = message[2] == 10 || message[2] == 11;
    return Reply{.outcome = gateway ? Outcome::gateway : Outcome::exception, .exception = message[2]};
  }
  if (quirks.status_write_reply && request.function == Function::write_register && message.size() == 5 &&
      message[1] == function && message[2] == 2) {
    if (word_at(message, 3) == 0) return Reply{.outcome = Outcome::ok};
    if (word_at(message, 3) == 0xFFFF) return Reply{.outcome = Outcome::exception};
  }
  const auto prefix = reply_prefix(request);
  if (message.size() != reply_size(request) || !std::ranges::equal(prefix, message.first(prefix.size()))) {
    return std::nullopt;
  }
  const auto data = message.subspan(prefix.size());
  return Reply{.outcome = Outcome::ok, .data = {data.begin(), data.end()}};
}

}  // namespace cooling::modbus
