// What to read to see an order's effect, and what those values say about it. Pure functions.
#pragma once

#include "drivers/bus/snapshot.hpp"
#include "exporter/control/admission.hpp"

namespace cooling::control {

// Empty when there is nothing to read back.
std::vector<std::size_t> evidence_points(const Order& order);

struct Evidence {
  bool confirms = false;
  std::optional<double> value;  // what the written point stands at
  std::string words;            // "unit_state is standby"
};

// `age` is the time since the order was sent, which a clock should have gained.
Evidence weigh(const Order& order, const bus::Values& values, Duration age);

}  // namespace cooling::control
