// The SNMP agent of `scan` or `read`.
#pragma once

#include "drivers/agent/settings.hpp"
#include "drivers/snmp/session.hpp"
#include "exporter/cli/connection.hpp"

namespace cooling::cli {

// Throws `UsageError`.
snmp::Peer peer_of(const std::string& port, bool listening = false);

class AgentConnection final : public snmp::Channel {
 public:
  // Throws `UsageError` for options that do not fit together.
  explicit AgentConnection(const ConnectionOptions& options);

  const agent::Settings& settings() const { return settings_; }
  // The flags as the value of a bus's `snmp`; empty if none was given.
  const std::string& snmp_table() const { return snmp_table_; }
  snmp::Reply exchange(const snmp::Request& request, Duration timeout) override;

  std::function<void(const snmp::Oid&, const snmp::Value&)> on_object;

 private:
  std::string snmp_table_;
  agent::Settings settings_;
  snmp::Session session_;
  bool trace_;
  TimePoint start_ = now();
};

}  // namespace cooling::cli
