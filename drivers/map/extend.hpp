// Lays a map's TOML tree over its parent's. Nodes keep their places, so an error names the file that is at fault.
#pragma once

#include "drivers/map/toml_tree.hpp"

namespace cooling::map {

Node extend(Node parent, Node child, Problems& problems);

// A table's entry with a fixed key, in any letter case.
Node* find_key(Node& table, std::string_view key);

}  // namespace cooling::map
