#include "drivers/text/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>

#include "drivers/text/table.hpp"

namespace cooling::text {
namespace {

// Expat keeps every open element, and the whole of an unfinished tag, in memory.
constexpr std::size_t deepest_nesting = 64;
constexpr std::size_t longest_tag = std::size_t{1} << 20U;

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct Walk {
  const XmlVisitor& visitor;
  XML_Parser parser = nullptr;
  std::size_t depth = 0;
  std::size_t bytes_since_event = 0;
  std::exception_ptr failure;

  // Expat is C, so nothing is thrown through it.
  template <class Step>
  static void guarded(void* data, Step step) {
    auto& walk = *static_cast<Walk*>(data);
    walk.bytes_since_event = 0;
    try {
      if (!walk.failure) step(walk);
    } catch (const TableError&) {
      walk.failure = std::current_exception();
      XML_StopParser(walk.parser, XML_FALSE);
    }
  }
  static void on_begin(void* data, const char* tag, const char** attributes) {
    guarded(data, [&](Walk& walk) {
      if (++walk.depth > deepest_nesting)
        throw TableError(fmt::format("its XML is nested deeper than the limit of {}", deepest_nesting));
      walk.visitor.begin(without_prefix(tag), {attributes});
    });
  }
  static void on_end(void* data, const char* tag) {
    guarded(data, [&](Walk& walk) {
      --walk.depth;
      walk.visitor.end(without_prefix(tag));
    });
  }
  static void on_text(void* data, const char* piece, int size) {
    guarded(data, [&](Walk& walk) { walk.visitor.text({piece, static_cast<std::size_t>(size)}); });
  }
  static void on_doctype(void* data, const char* /*name*/, const char* /*system*/, const char* /*id*/, int /*subset*/) {
    guarded(data, [](Walk&) { throw TableError("its XML declares a document type, which no spreadsheet does"); });
  }
};

}  // namespace

std::string XmlAttributes::operator[](std::string_view name) const {
  for (const auto* pair = pairs; *pair != nullptr; pair += 2) {
    if (without_prefix(*pair) == name) return pair[1];
  }
  return "";
}

void walk_xml(std::string_view xml, const XmlVisitor& visitor) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  Walk walk{visitor, parser.get()};
  XML_SetUserData(walk.parser, &walk);
  XML_SetElementHandler(walk.parser, Walk::on_begin, Walk::on_end);
  XML_SetCharacterDataHandler(walk.parser, Walk::on_text);
  XML_SetStartDoctypeDeclHandler(walk.parser, Walk::on_doctype);
  while (!xml.empty()) {
    const auto piece = xml.substr(0, longest_tag / 8);
    xml.remove_prefix(piece.size());
    walk.bytes_since_event += piece.size();
    const auto status = XML_Parse(walk.parser, piece.data(), static_cast<int>(piece.size()), xml.empty() ? 1 : 0);
    if (walk.failure) std::rethrow_exception(walk.failure);
    if (status != XML_STATUS_OK)
      throw TableError(fmt::format("the xlsx file is damaged: {}", XML_ErrorString(XML_GetErrorCode(walk.parser))));
    if (walk.bytes_since_event > longest_tag)
      throw TableError(fmt::format("a tag of its XML is longer than the limit of {} MiB", longest_tag >> 20U));
  }
}

}  // namespace cooling::text
