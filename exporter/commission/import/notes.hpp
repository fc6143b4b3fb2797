// The text around the rows: titles, sections' headings, footnotes and cover sheets.
#pragma once

#include "exporter/commission/import/draft.hpp"

namespace cooling::commission::import {

// False for a line that can mark no row, and need not be kept.
bool may_tell(const Cell& note);
// Marks each row that a note contradicts, or speaks of in words that were not understood.
void mark_by_notes(std::vector<Draft>& drafts, const Options& options);

}  // namespace cooling::commission::import
