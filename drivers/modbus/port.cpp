#include "drivers/modbus/port.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace cooling::modbus {

std::string Port::endpoint() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, number)
                                             : fmt::format("[{}]:{}", host, number);
}

std::string Port::text() const {
  if (transport == Transport::serial) return path;
  return (transport == Transport::tcp ? "tcp://" : "rtu+tcp://") + endpoint();
}

std::variant<Port, std::string> parse_port(std::string_view text, bool listening) {
  constexpr std::string_view forms =
      "write a path such as /dev/ttyUSB0, tcp://HOST:502, rtu+tcp://HOST:4001 or snmp://HOST";
  const auto scheme_end = text.find("://");
  if (scheme_end == std::string_view::npos) {
    if (text.find('/') == std::string_view::npos || text.find('\0') != std::string_view::npos) {
      return fmt::format("\"{}\" is not a port; {}", text, forms);
    }
    return Port{.path = std::string(text)};
  }
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  const auto scheme = lower.substr(0, scheme_end);
  if (scheme != "tcp" && scheme != "rtu+tcp") return fmt::format("unknown scheme \"{}\"; {}", scheme, forms);

  Port port{.transport = scheme == "tcp" ? Transport::tcp : Transport::rtu_over_tcp};
  auto rest = std::string_view(lower).substr(scheme_end + 3);
  if (rest.ends_with('/')) rest.remove_suffix(1);
  const bool bracketed = rest.starts_with('[');
  const auto host_end = rest.find(bracketed ? ']' : ':');
  if (bracketed ? host_end == std::string_view::npos : std::ranges::count(rest, ':') > 1) {
    return fmt::format("an IPv6 address goes in brackets, as in {}://[fd00::7]:502", scheme);
  }
  port.host = bracketed ? rest.substr(1, host_end - 1) : rest.substr(0, host_end);
  if (port.host.empty() || port.host.size() > 253 ||
      port.host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:%") != std::string::npos) {
    return fmt::format("\"{}\" is not a host name or address; {}", port.host, forms);
  }
  rest.remove_prefix(port.host.size() + (bracketed ? 2 : 0));
  if (rest.empty() && port.transport == Transport::tcp) rest = ":502";
  if (rest.size() > 1 && rest[0] == ':') {
    const char* last = rest.data() + rest.size();
    const auto [end, error] = std::from_chars(&rest[1], last, port.number);
    if (error == std::errc{} && end == last && (port.number != 0 || listening)) return port;
  }
  return fmt::format("\"{}\" needs a TCP port from 1 to 65535 after its host", text);
}

std::optional<std::string> naming_advice(const Port& port) {
  // udev puts the serial number before "-if00". CH340 and PL2303 adapters have none, and many CP2102 have 0001.
  constexpr std::array endings{"Serial", "Ser_", "Controller", "Controller_D", "UART", "_0001"};
  const auto name = std::string_view(port.path).substr(0, port.path.rfind("-if"));
  if (!name.starts_with("/dev/serial/by-id/") ||
      std::ranges::none_of(endings, [name](const char* ending) { return name.ends_with(ending); }))
    return std::nullopt;
  return "this adapter has no serial number of its own, so a second of its make would get the same name and the buses "
         "could swap; use its name in /dev/serial/by-path/";
}

}  // namespace cooling::modbus
