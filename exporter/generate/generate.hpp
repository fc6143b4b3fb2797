// Everything that is made from maps. Each generator is a pure function: the same maps give the same bytes.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::generate {

enum class Language : std::uint8_t { en, zh };

struct Input {
  std::vector<std::shared_ptr<const map::Map>> maps;  // by name
  Language language = Language::en;
  std::string flags_page{};

  const std::string& text(const map::Text& both) const { return language == Language::zh ? both.zh : both.en; }
};

struct File {
  std::string path;  // relative to the output folder, as in this repository
  std::string content;
};

struct Generator {
  std::string name;
  std::vector<File> (*make)(const Input&);
  bool on_request = false;  // only when it is named
};

const std::vector<Generator>& generators();

}  // namespace cooling::generate
