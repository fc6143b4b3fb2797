// Finds the points whose block read differs from their single read, as when a unit leaves a register that it lacks out
// of its reply and the later ones shift.
#pragma once

#include "exporter/cli/read/survey.hpp"

namespace cooling::cli {

// Such a point loses its value and gets a remark. Gives the number of points that were compared.
std::size_t compare_with_single_reads(Dialogue& unit, const map::Map& map, Survey& survey);

}  // namespace cooling::cli
