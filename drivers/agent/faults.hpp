// Every kind of fault of an agent or of a unit behind it, with its texts.
#pragma once

#include "drivers/snmp/channel.hpp"
#include "drivers/snmp/peer.hpp"
#include "drivers/source/snapshot.hpp"

namespace cooling::agent {

// Of a reply that is not `ok`, from an agent that could not be reached.
source::Fault fault_of_lost(const snmp::Reply& reply, const snmp::Peer& peer, const snmp::Credentials& credentials);
// Whether nothing could even be sent, which counts against the bus.
bool is_link_failure(const snmp::Reply& reply);
// Of an agent that is there, and gave none of a map's points. `refusal` is its last failure, if it had one.
source::Fault fault_of_empty(const std::optional<snmp::Reply>& refusal, const map::Map& map);
source::Fault unit_cut_off();
source::Fault list_cut_short();

source::Outcome outcome_of(snmp::Status status);

}  // namespace cooling::agent
