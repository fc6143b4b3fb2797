#include "drivers/snmp/library.hpp"

#include <fmt/format.h>
#include <net-snmp/library/large_fd_set.h>

#include <algorithm>
#include <limits>

namespace cooling::snmp {
namespace {

// These are the parts of `init_snmp` that a session needs. The whole of it would also read MIBs, certificates and
// configuration files, make a folder for its state, and set the process's locale.
void start_library() {
  for (const int flag :
       {NETSNMP_DS_LIB_DONT_READ_CONFIGS, NETSNMP_DS_LIB_DONT_PERSIST_STATE, NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES})
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, flag, 1);
  netsnmp_ds_set_string(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_APPTYPE, "cooling_exporter");
  netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
  netsnmp_session unused;
  snmp_sess_init(&unused);
  netsnmp_container_init_list();
  init_callbacks();
  init_snmpv3("cooling_exporter");
  snmp_call_callbacks(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_POST_PREMIB_READ_CONFIG, nullptr);
}

Oid oid_from(const oid* parts, std::size_t count) {
  Oid name(count);
  std::transform(parts, parts + count, name.begin(), [](oid part) { return static_cast<std::uint32_t>(part); });
  return name;
}

}  // namespace

std::unique_lock<std::mutex> lock_library() {
  static std::mutex mutex;
  static std::once_flag started;
  std::call_once(started, start_library);
  return std::unique_lock(mutex);
}

void read_datagram(void* session) {
  const int socket = snmp_sess_transport(session)->sock;
  netsnmp_large_fd_set ready;
  netsnmp_large_fd_set_init(&ready, std::max(socket + 1, FD_SETSIZE));
  netsnmp_large_fd_setfd(socket, &ready);
  snmp_sess_read2(session, &ready);
  netsnmp_large_fd_set_cleanup(&ready);
}

std::string transport_name(const Peer& peer) {
  return peer.host.find(':') == std::string::npos ? fmt::format("udp:{}:{}", peer.host, peer.port)
                                                  : fmt::format("udp6:[{}]:{}", peer.host, peer.port);
}

Oid name_of(const netsnmp_variable_list& variable) { return oid_from(variable.name, variable.name_length); }

Value value_of(const netsnmp_variable_list& variable) {
  switch (variable.type) {
    case ASN_INTEGER: return std::int64_t{*variable.val.integer};
    // A C long has only 32 bits on some machines.
    case ASN_GAUGE:
    case ASN_COUNTER:
    case ASN_TIMETICKS: return std::int64_t{static_cast<std::uint32_t>(*variable.val.integer)};
    case ASN_COUNTER64:
      return static_cast<std::int64_t>(std::uint64_t{variable.val.counter64->high} << 32U |
                                       variable.val.counter64->low);
    case ASN_OCTET_STR: return std::string(variable.val.string, variable.val.string + variable.val_len);
    case ASN_OBJECT_ID: return oid_from(variable.val.objid, variable.val_len / sizeof(oid));
    case SNMP_NOSUCHOBJECT:
    case SNMP_NOSUCHINSTANCE:
    case SNMP_ENDOFMIBVIEW: return Absent{};
    default: return Opaque{};
  }
}

void add_variable(netsnmp_pdu& pdu, const Oid& name, const Value& value, u_char absent_as) {
  const std::vector<oid> parts(name.begin(), name.end());
  const auto add = [&](u_char type, const void* data, std::size_t size) {
    snmp_pdu_add_variable(&pdu, parts.data(), parts.size(), type, data, size);
  };
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    const auto word = static_cast<long>(*number);
    add(*number > std::numeric_limits<std::int32_t>::max() ? ASN_GAUGE : ASN_INTEGER, &word, sizeof word);
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    add(ASN_OCTET_STR, text->data(), text->size());
  } else if (const auto* other = std::get_if<Oid>(&value)) {
    const std::vector<oid> other_parts(other->begin(), other->end());
    add(ASN_OBJECT_ID, other_parts.data(), other_parts.size() * sizeof(oid));
  } else {
    add(std::holds_alternative<Absent>(value) ? absent_as : ASN_NULL, nullptr, 0);
  }
}

}  // namespace cooling::snmp
