// A simulated network card. As a real one does, it serves over SNMP what its units hold in their registers.
#pragma once

#include "drivers/sim/simulator.hpp"
#include "drivers/snmp/responder.hpp"

namespace cooling::sim {

// An SNMP map as a `Unit` can play it: each of its objects is given registers.
std::shared_ptr<const map::Map> with_registers(const map::Map& map);

class Agent {
 public:
  // Serves each of the simulator's units that has an SNMP map. Where the map leaves a part of the address open, the
  // unit's own address stands there.
  Agent(Simulator& simulator, const snmp::Peer& peer);

  const snmp::Peer& peer() const { return responder_.peer(); }

 private:
  snmp::Responder responder_;
};

}  // namespace cooling::sim
