// Columns whose headings are not known, told by what stands in them.
#pragma once

#include <span>

#include "exporter/commission/import/columns.hpp"

namespace cooling::commission::import {

// Only types and titles are told this way. Nothing in a column of numbers says what they are.
void recognise_by_cells(Columns& columns, std::span<const text::Row> rows_below);

}  // namespace cooling::commission::import
