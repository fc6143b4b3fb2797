// Plays an agent of versions 1 and 2c, with the community "public", for the demo and the simulator. It takes no write.
#pragma once

#include <functional>
#include <thread>

#include "drivers/snmp/object.hpp"
#include "drivers/snmp/peer.hpp"

// NOLINTBEGIN(readability-identifier-naming): net-snmp's names
struct snmp_pdu;
struct snmp_session;
// NOLINTEND(readability-identifier-naming)

namespace cooling::snmp {

class Responder {
 public:
  // Is called on the responder's thread for each request. Without objects, the request gets no reply.
  using Source = std::function<std::optional<Objects>()>;

  // The peer's host is an address. Throws when it cannot listen there.
  Responder(Peer peer, Source source);
  Responder(const Responder&) = delete;
  Responder& operator=(const Responder&) = delete;
  ~Responder();

  const Peer& peer() const { return peer_; }

 private:
  void run(const std::stop_token& stop, int socket);
  static int on_event(int event, snmp_session* session, int id, snmp_pdu* pdu, void* self);

  Peer peer_;
  Source source_;
  std::optional<Objects> objects_;
  void* handle_ = nullptr;
  std::jthread thread_;
};

}  // namespace cooling::snmp
