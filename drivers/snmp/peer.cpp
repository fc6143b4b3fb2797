#include "drivers/snmp/peer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>

namespace cooling::snmp {
namespace {

constexpr std::string_view scheme = "snmp://";

std::string lowered(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  return lower;
}

}  // namespace

std::string Peer::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}{}:{}", scheme, host, port)
                                             : fmt::format("{}[{}]:{}", scheme, host, port);
}

bool names_agent(std::string_view port) { return lowered(port).starts_with(scheme); }

// No message repeats the text, in which someone may have put a community.
std::variant<Peer, std::string> parse_peer(std::string_view text, bool listening) {
  const auto lower = lowered(text.substr(std::min(scheme.size(), text.size())));
  std::string_view rest = lower;
  if (rest.find('@') != std::string_view::npos) return "a community or a password goes in a file, not in the port";
  if (rest.ends_with('/')) rest.remove_suffix(1);
  const bool bracketed = rest.starts_with('[');
  const auto host_end = rest.find(bracketed ? ']' : ':');
  if (bracketed ? host_end == std::string_view::npos : std::ranges::count(rest, ':') > 1)
    return "an IPv6 address goes in brackets, as in snmp://[fd00::7]";
  Peer peer{std::string(bracketed ? rest.substr(1, host_end - 1) : rest.substr(0, host_end))};
  if (peer.host.empty() || peer.host.size() > 253 ||
      peer.host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:%") != std::string::npos)
    return "write snmp://HOST or snmp://HOST:PORT, with a host name or an address";
  rest.remove_prefix(peer.host.size() + (bracketed ? 2 : 0));
  if (rest.empty()) return peer;
  const char* last = rest.data() + rest.size();
  const auto [end, error] = std::from_chars(rest.data() + 1, last, peer.port);
  if (rest.front() == ':' && error == std::errc{} && end == last && (peer.port != 0 || listening)) return peer;
  return "the UDP port after the host is from 1 to 65535";
}

}  // namespace cooling::snmp
