// Writes a JSON tree as block-style YAML in which every string reads back as the same string.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace cooling::generate {

// Each line of `heading` becomes a comment at the top. Lines of code that end in a newline become a literal block.
std::string to_yaml(const nlohmann::ordered_json& tree, std::string_view heading = {});

}  // namespace cooling::generate
