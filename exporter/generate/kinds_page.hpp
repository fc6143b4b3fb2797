// The reference page of the kinds of findings, from their table.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate {

File kinds_page();

}  // namespace cooling::generate
