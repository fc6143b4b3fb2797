// A register reference page a map, in Markdown.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

std::vector<File> reference_files(const Input& input);

}  // namespace cooling::generate
