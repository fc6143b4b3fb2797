#include "exporter/cli/agent/agent_connection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/text/toml_string.hpp"
#include "exporter/cli/report.hpp"

namespace cooling::cli {
namespace {

std::string snmp_table_of(const ConnectionOptions& options) {
  std::vector<std::string> entries;
  for (const auto& [key, value] : options.snmp) {
    const auto text = key.ends_with("_file") && !value.empty() ? std::filesystem::absolute(value).string() : value;
    entries.insert(key == "version" ? entries.begin() : entries.end(), key + " = " + text::toml_string(text));
  }
  return entries.empty() ? "" : fmt::format("{{ {} }}", fmt::join(entries, ", "));
}

// The flags are held to the rules of the configuration's keys, whose names they have.
agent::Settings agent_of(const ConnectionOptions& options, const std::string& table) {
  using namespace std::chrono_literals;
  if (options.listen || options.listen_only || options.duration || options.ignore_mbap_ids ||
      options.line != modbus::LineSettings())
    throw UsageError("an SNMP agent takes none of the flags for a Modbus line or for listening");
  if (options.timeout && (*options.timeout < 1ms || *options.timeout > 30s))
    throw UsageError("--timeout is from 1ms to 30s");
  agent::Settings settings{.port = peer_of(options.port)};
  if (table.empty()) return settings;
  text::Problems problems;
  if (const auto tree = parse_toml("snmp = " + table, "the --snmp flags", problems))
    settings.credentials = agent::load_credentials(text::Value(&tree->children.front(), problems), {});
  if (!print_problems(problems)) throw UsageError("each key above is a flag: user is --snmp.user");
  return settings;
}

}  // namespace

snmp::Peer peer_of(const std::string& port, bool listening) {
  auto peer = snmp::parse_peer(port, listening);
  if (const auto* cause = std::get_if<std::string>(&peer)) throw UsageError("--port: " + *cause);
  return std::get<snmp::Peer>(std::move(peer));
}

AgentConnection::AgentConnection(const ConnectionOptions& options)
    : snmp_table_(snmp_table_of(options)),
      settings_(agent_of(options, snmp_table_)),
      session_(settings_.port, settings_.credentials),
      trace_(options.trace) {}

// The trace has no values, since a reply may run on into an agent's own settings.
snmp::Reply AgentConnection::exchange(const snmp::Request& request, Duration timeout) {
  constexpr std::array asks{"get", "next", "bulk"};
  if (trace_) {
    fmt::print(stderr, "{:.4f} > {} of {}, from {}\n", seconds(now() - start_),
               asks.at(static_cast<std::size_t>(request.ask)), request.oids.size(),
               snmp::oid_text(request.oids.front()));
  }
  auto reply = session_.exchange(request, timeout);
  if (trace_ && is_answer(reply.status))
    fmt::print(stderr, "{:.4f} < {} objects {}\n", seconds(now() - start_), reply.objects.size(), reply.detail);
  for (const auto& [oid, value] : reply.objects) {
    // At the end of a walk, `Absent` comes with the name of the last object.
    if (on_object && (request.ask == snmp::Ask::get || !std::holds_alternative<snmp::Absent>(value)))
      on_object(oid, value);
  }
  return reply;
}

}  // namespace cooling::cli
