// Sorts one sheet's rows into headings, points, rows that continue a point, and notes.
#pragma once

#include "exporter/commission/import/listing.hpp"

namespace cooling::commission::import {

// Adds to the listing's entries. `notes` gets what may hold for any row of the file. False if there are no headings.
bool read_table(const text::Table& table, const Options& options, Listing& listing, Imported& report,
                std::vector<Cell>& notes);

}  // namespace cooling::commission::import
