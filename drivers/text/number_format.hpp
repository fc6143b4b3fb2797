// A workbook's number as its cell's format shows it.
#pragma once

#include <string>
#include <string_view>

namespace cooling::text {

// That of a format which a workbook gives only by its number. All dates and times share one.
std::string_view built_in_format(unsigned id);

// "0010H" for 10 in `0000"H"`. A date is YYYY-MM-DD. Digits that the format would round away are kept.
std::string formatted(double number, std::string_view format);

}  // namespace cooling::text
