// Walks through a workbook's XML with Expat, within limits. It throws `TableError`.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace cooling::text {

// Names are without their namespace's prefix.
struct XmlAttributes {
  const char** pairs;
  std::string operator[](std::string_view name) const;
  bool is_true(std::string_view name) const { return (*this)[name] == "1" || (*this)[name] == "true"; }
};

struct XmlVisitor {
  std::function<void(std::string_view name, const XmlAttributes&)> begin;
  std::function<void(std::string_view name)> end = [](auto) {};
  std::function<void(std::string_view piece)> text = [](auto) {};
};

void walk_xml(std::string_view xml, const XmlVisitor& visitor);

}  // namespace cooling::text
