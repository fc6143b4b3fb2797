// The channel to a real agent, over UDP. It opens when it is first used, and afresh after a failure that could last.
#pragma once

#include <memory>

#include "drivers/snmp/channel.hpp"
#include "drivers/snmp/peer.hpp"

// NOLINTBEGIN(readability-identifier-naming): net-snmp's names
struct snmp_pdu;
struct snmp_session;
// NOLINTEND(readability-identifier-naming)

namespace cooling::snmp {

class Session final : public Channel {
 public:
  Session(Peer peer, Credentials credentials);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() override;

  Reply exchange(const Request& request, Duration timeout) override;
  // False if it was interrupted.
  bool rest(Duration time) const;
  // From any thread: ends the exchange or the rest in progress, and every later one at once.
  void interrupt() const;
  void close();

 private:
  struct Lookup;
  std::optional<Reply> open(Duration timeout);
  std::variant<std::string, Reply> look_up(Duration timeout);
  std::optional<Reply> open_socket(const std::string& address);
  std::optional<Reply> meet_engine(Duration timeout);
  Reply send(snmp_pdu* pdu, Duration timeout);
  static int on_event(int event, snmp_session* session, int id, snmp_pdu* pdu, void* self);

  Peer peer_;
  Credentials credentials_;
  std::vector<unsigned char> auth_key_;  // derived once, since that hashes a megabyte
  std::vector<unsigned char> privacy_key_;
  std::shared_ptr<Lookup> lookup_;
  int interruption_;  // a descriptor that becomes readable
  void* handle_ = nullptr;
  std::optional<Reply> reply_;
  unsigned silences_ = 0;
};

}  // namespace cooling::snmp
