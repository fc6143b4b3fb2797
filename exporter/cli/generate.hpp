// `generate`: writes the files that are made from maps.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace cooling::cli {

struct GenerateOptions {
  std::vector<std::string> only;
  std::string output;
  std::string language = "en";
  std::string maps_folder;
  std::function<std::string()> flags_page;  // only the parser knows the flags
};

std::vector<std::string> generator_names();
int run_generate(const GenerateOptions& options);

}  // namespace cooling::cli
