#include "exporter/generate/yaml.hpp"

#include <yaml-cpp/emitter.h>
#include <yaml-cpp/emittermanip.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

namespace cooling::generate {
namespace {

bool is_printable_ascii(char c) { return c >= ' ' && c <= '~'; }

bool is_plain_key(std::string_view key) {
  constexpr std::array words{"y", "n", "yes", "no", "on", "off", "true", "false", "null"};
  return !key.empty() && key.front() >= 'a' && std::ranges::find(words, key) == words.end() &&
         key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

bool fits_literal_block(std::string_view text) {
  return text.ends_with('\n') && text.front() > ' ' && text.find("\n\n") == std::string_view::npos &&
         text.find(" \n") == std::string_view::npos &&
         std::ranges::all_of(text, [](char c) { return c == '\n' || is_printable_ascii(c); });
}

// yaml-cpp leaves these unescaped, and parsers refuse the first and take the others for line breaks.
bool needs_every_escape(std::string_view text) {
  constexpr std::array awkward{"\x7F", "\u2028", "\u2029"};
  return std::ranges::any_of(awkward, [&](const char* one) { return text.find(one) != std::string_view::npos; });
}

void emit_string(YAML::Emitter& out, const std::string& text) {
  if (fits_literal_block(text)) {
    out << YAML::Literal << text.substr(0, text.size() - 1);
  } else if (text.find_first_of("\"\\") != std::string::npos && std::ranges::all_of(text, is_printable_ascii)) {
    out << YAML::SingleQuoted << text;
  } else {
    out << (needs_every_escape(text) ? YAML::EscapeNonAscii : YAML::EmitNonAscii) << YAML::DoubleQuoted << text;
  }
}

void emit(YAML::Emitter& out, const nlohmann::ordered_json& node) {  // NOLINT(misc-no-recursion): our own trees
  if (node.is_structured() && node.empty()) out << YAML::Flow;
  if (node.is_object()) {
    out << YAML::BeginMap;
    for (const auto& [key, value] : node.items()) {
      out << YAML::Key;
      if (!is_plain_key(key)) out << YAML::DoubleQuoted;
      out << key << YAML::Value;
      emit(out, value);
    }
    out << YAML::EndMap;
  } else if (node.is_array()) {
    out << YAML::BeginSeq;
    for (const auto& item : node) emit(out, item);
    out << YAML::EndSeq;
  } else if (node.is_string()) {
    emit_string(out, node.get_ref<const std::string&>());
  } else if (node.is_null()) {
    out << YAML::Null;
  } else {
    out << node.dump();
  }
}

}  // namespace

std::string to_yaml(const nlohmann::ordered_json& tree, std::string_view heading) {
  std::string text;
  while (!heading.empty()) {
    const auto line = heading.substr(0, heading.find_first_of("\r\n"));
    text.append("# ").append(line).append("\n");
    heading.remove_prefix(std::min(line.size() + 1, heading.size()));
  }
  YAML::Emitter out;
  emit(out, tree);
  return text + out.c_str() + "\n";
}

}  // namespace cooling::generate
