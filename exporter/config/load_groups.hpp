// Reads [[group]], and adds the groups that interlocks and rooms imply.
#pragma once

#include "exporter/config/judging_scope.hpp"

namespace cooling::config {

// `interlock_names` has the `name` of each interlock of the configuration, which may be missing.
void load_groups(const text::Value& list, const std::vector<text::Value>& interlock_names, JudgingScope& judging,
                 Config& config);

// Records an error at `place` if there is none of that name.
std::optional<std::size_t> find_device(const text::Value& place, const std::string& name, const Config& config);

}  // namespace cooling::config
