// net-snmp itself, for this folder's sources only: its start, its lock, and its forms of our values.
#pragma once

// clang-format off
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
// clang-format on

#include <mutex>

#include "drivers/snmp/object.hpp"
#include "drivers/snmp/peer.hpp"

namespace cooling::snmp {

// Every call of the library is made under this lock, which nobody holds while waiting: the library's lists of users
// and clocks have none of their own. The first use starts the library.
[[nodiscard]] std::unique_lock<std::mutex> lock_library();

// Passes a waiting datagram to the session's callback.
void read_datagram(void* session);

// The library's name for a peer whose host is an address: "udp:192.0.2.1:161".
std::string transport_name(const Peer& peer);

Oid name_of(const netsnmp_variable_list& variable);
Value value_of(const netsnmp_variable_list& variable);
// `absent_as` is the type that stands for `Absent`.
void add_variable(netsnmp_pdu& pdu, const Oid& name, const Value& value, u_char absent_as = ASN_NULL);

}  // namespace cooling::snmp
