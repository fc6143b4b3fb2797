#include "exporter/generate/grafana/uid.hpp"

#include <fmt/format.h>

#include <cstdint>

namespace cooling::generate {
namespace {

// FNV-1a, because std::hash may differ from one build to the next.
std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

}  // namespace

std::string dashboard_uid(std::string_view map_name) {
  // Only hashed UIDs take all 40 characters, so no short name can spell one.
  constexpr std::size_t longest_plain_name = 27;
  if (map_name.size() <= longest_plain_name) return fmt::format("cooling-map-{}", map_name);
  return fmt::format("cooling-map-{}-{:016x}", map_name.substr(0, 11), stable_hash(map_name));
}

}  // namespace cooling::generate
