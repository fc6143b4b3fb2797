#include "exporter/commission/import/draft.hpp"

#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {

void Draft::assume(std::string text, std::string flag) {
  // Enough to show that the row needs a person.
  constexpr std::size_t most_marks = 12;
  if (marks.size() < most_marks && std::ranges::count(marks, text, &Mark::text) == 0)
    marks.push_back({std::move(text), std::move(flag)});
}

bool Draft::listed_as_writable() const {
  const auto access =
      bare((*entry)["access"].empty() && (*entry)["remark"].size() <= 6 ? (*entry)["remark"] : (*entry)["access"]);
  return access == "rw" || access == "readwrite" || access.find("写") != std::string::npos;
}

}  // namespace cooling::commission::import
