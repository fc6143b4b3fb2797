#include "exporter/cli/generate.hpp"

#include <fmt/format.h>

#include <fstream>

#include "drivers/modbus/descriptor.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/generate/generate.hpp"

namespace cooling::cli {
namespace {

// Prometheus and Grafana may be watching the folder, so a file appears whole or not at all.
void write_whole(const std::filesystem::path& path, const std::string& content) {
  std::error_code error;
  create_directories(path.parent_path(), error);
  if (error)
    throw std::runtime_error(
        fmt::format("cannot make the folder {}: {}", path.parent_path().string(), error.message()));
  const auto draft = path.string() + ".new";
  std::ofstream file(draft, std::ios::binary);
  file << content;
  file.close();
  if (!file || std::rename(draft.c_str(), path.c_str()) != 0) {
    const auto cause = error_text();
    std::remove(draft.c_str());
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), cause));
  }
}

}  // namespace

std::vector<std::string> generator_names() {
  std::vector<std::string> names;
  for (const auto& generator : generate::generators()) names.push_back(generator.name);
  return names;
}

int run_generate(const GenerateOptions& options) {
  auto catalog = open_catalog(options.maps_folder);
  generate::Input input{.language = options.language == "zh" ? generate::Language::zh : generate::Language::en};
  input.flags_page = options.flags_page();
  for (const auto& name : catalog.names()) input.maps.push_back(find_map(catalog, name));
  for (const auto& generator : generate::generators()) {
    if (options.only.empty() ? generator.on_request : std::ranges::count(options.only, generator.name) == 0) continue;
    for (const auto& file : generator.make(input)) {
      const auto path = std::filesystem::path(options.output) / file.path;
      write_whole(path, file.content);
      fmt::print("{}\n", path.string());
    }
  }
  return 0;
}

}  // namespace cooling::cli
