// Reads `thresholds` tables, which a map and a site's configuration write alike, and gives a map its defaults.
#pragma once

#include "drivers/map/map.hpp"

namespace cooling::map {

class ThresholdTable {
 public:
  static constexpr std::size_t most_names = 1000;

  struct Written {
    std::optional<double> limit;  // nothing for `false`
    text::Value place;
  };
  struct Entry {
    text::Value place;
    std::map<Level, Written> limits;
  };

  explicit ThresholdTable(const text::Value& table);

  // By the name in lower case.
  const std::map<std::string, Entry, std::less<>>& entries() const { return entries_; }
  // What stands under the point's own name, or else under its name without the number. Null if neither has the level.
  const Written* find(const Point& point, Level level) const;

 private:
  std::map<std::string, Entry, std::less<>> entries_;
};

bool takes_thresholds(const Point& point);
// A site can also bound a setting. A map cannot, since its defaults give way to setpoints.
inline bool takes_site_thresholds(const Point& point) { return point.is_number() && !point.write_only; }

// Why two limits of one point cannot both be meant, or nothing.
std::optional<std::string> contradiction(const Limit& one, const Limit& other);

// Gives each point the limits of the table, and for the levels that it leaves out those of the map's equipment.
// `file` is the map's own: what it inherits may name points that it has dropped.
void load_default_thresholds(const text::Value& table, const std::string& file, Map& map);

}  // namespace cooling::map
