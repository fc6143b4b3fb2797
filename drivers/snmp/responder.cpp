#include "drivers/snmp/responder.hpp"

#include <netinet/in.h>
#include <poll.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "drivers/snmp/library.hpp"

namespace cooling::snmp {
namespace {

constexpr long most_repetitions = 64;

// False if the agent has nothing to give for that name.
bool add_answer(netsnmp_pdu& reply, const netsnmp_pdu& request, Oid name, const Objects& objects) {
  if (request.command == SNMP_MSG_GET) {
    const auto found = objects.find(name);
    add_variable(reply, name, found != objects.end() ? found->second : Value(), SNMP_NOSUCHOBJECT);
    return found != objects.end();
  }
  auto left = request.command == SNMP_MSG_GETBULK ? std::clamp(request.max_repetitions, 1L, most_repetitions) : 1;
  for (auto next = objects.upper_bound(name); next != objects.end() && left > 0; ++next, --left) {
    name = next->first;
    add_variable(reply, name, next->second);
  }
  if (left > 0) add_variable(reply, name, Absent{}, SNMP_ENDOFMIBVIEW);
  return left == 0;
}

netsnmp_pdu* reply_to(netsnmp_pdu& request, const Objects& objects) {
  auto* reply = snmp_clone_pdu(&request);
  reply->command = SNMP_MSG_RESPONSE;
  reply->errstat = reply->errindex = 0;
  snmp_free_varbind(std::exchange(reply->variables, nullptr));
  long place = 1;
  for (const auto* variable = request.variables; variable != nullptr; variable = variable->next_variable, ++place) {
    if (add_answer(*reply, request, name_of(*variable), objects) || request.version != SNMP_VERSION_1) continue;
    reply->errstat = SNMP_ERR_NOSUCHNAME;
    reply->errindex = place;
    snmp_free_varbind(std::exchange(reply->variables, snmp_clone_varbind(request.variables)));
    break;
  }
  return reply;
}

}  // namespace

Responder::Responder(Peer peer, Source source) : peer_(std::move(peer)), source_(std::move(source)) {
  const auto lock = lock_library();
  auto* transport = netsnmp_transport_open_server("snmp", transport_name(peer_).c_str());
  if (transport == nullptr) throw std::system_error(errno, std::generic_category(), "cannot listen on " + peer_.text());
  const int socket = transport->sock;
  // The port lies at the same place in the addresses of both families.
  sockaddr_in6 address{};
  socklen_t size = sizeof address;
  getsockname(socket, reinterpret_cast<sockaddr*>(&address), &size);
  peer_.port = ntohs(address.sin6_port);
  netsnmp_session session;
  snmp_sess_init(&session);
  session.callback = on_event;
  session.callback_magic = this;
  handle_ = snmp_sess_add(&session, transport, nullptr, nullptr);
  if (handle_ == nullptr) throw std::runtime_error("cannot listen on " + peer_.text());
  thread_ = std::jthread([this, socket](const std::stop_token& stop) { run(stop, socket); });
}

Responder::~Responder() {
  thread_ = {};
  const auto lock = lock_library();
  snmp_sess_close(handle_);
}

void Responder::run(const std::stop_token& stop, int socket) {
  // Shutting a socket down wakes whoever waits on it, even one that is not connected.
  const std::stop_callback wake(stop, [socket] { shutdown(socket, SHUT_RD); });
  for (pollfd watched{socket, POLLIN, 0}; !stop.stop_requested();) {
    if (poll(&watched, 1, -1) <= 0 || stop.stop_requested()) continue;
    objects_ = source_();
    const auto lock = lock_library();
    read_datagram(handle_);
  }
}

int Responder::on_event(int event, netsnmp_session* /*session*/, int /*id*/, netsnmp_pdu* pdu, void* self) {
  auto& responder = *static_cast<Responder*>(self);
  if (event != NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE || !responder.objects_ || pdu->version == SNMP_VERSION_3) return 1;
  const bool reads =
      pdu->command == SNMP_MSG_GET || pdu->command == SNMP_MSG_GETNEXT || pdu->command == SNMP_MSG_GETBULK;
  if (!reads || std::string(pdu->community, pdu->community + pdu->community_len) != Credentials().community) return 1;
  auto* reply = reply_to(*pdu, *responder.objects_);
  if (snmp_sess_send(responder.handle_, reply) == 0) snmp_free_pdu(reply);
  return 1;
}

}  // namespace cooling::snmp
