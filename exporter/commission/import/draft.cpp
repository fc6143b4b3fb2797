#include "exporter/commission/import/draft.hpp"

#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {

void Draft::assume(std::string text, std::string flag) {
  // Enough to show that the row needs a person.
  constexpr std::size_t most_marks = 12;
  if (marks.size() < most_marks && std::ranges::count(marks, text, &Mark::text) == 0)
    marks.push_back({std::move(text), std::move(flag)});
}

bool Draft::may_hide_a_scale() const {
  if (is_float() && unit_is_stated) return false;
  return !factor || (factor == 1 && is_read_finely() && unit != "%");
}

bool Draft::is_read_finely() const {
  using map::Quantity;
  const auto quantity = map::find_unit(unit).quantity;
  return quantity == Quantity::temperature || quantity == Quantity::humidity || quantity == Quantity::share ||
         quantity == Quantity::frequency || unit == "bar" || unit == "MPa" || unit == "K";
}

bool Draft::listed_as_writable() const {
  const auto access =
      bare((*entry)["access"].empty() && (*entry)["remark"].size() <= 6 ? (*entry)["remark"] : (*entry)["access"]);
  return access == "rw" || access == "readwrite" || access.find("写") != std::string::npos;
}

}  // namespace cooling::commission::import
