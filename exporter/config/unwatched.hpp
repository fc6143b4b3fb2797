// The cooling units whose stopping would tell nobody, because no group counts them.
#pragma once

#include "exporter/config/config.hpp"

namespace cooling::config {

struct Unwatched {
  std::string name;            // as a group's member: the device, or those of its channels that no group has
  bool can_join_group = true;  // its map says whether it runs
};

// Leaves out the devices that have `may_stop`.
std::vector<Unwatched> unwatched_units(const Config& config);

// Names the unit, and says how to have it watched.
std::string warning_text(const Unwatched& unit);
// The [[group]] that would watch it, under a name that is not taken.
std::string group_to_add(const Config& config, const Unwatched& unit);

}  // namespace cooling::config
