// The pieces that several pages show.
#pragma once

#include <span>

#include "exporter/web/status/html.hpp"
#include "exporter/web/status/model.hpp"
#include "exporter/web/status/view.hpp"

namespace cooling::web::status {

struct Content {
  std::string title;
  Html main;
  int status = 200;
};

std::string_view words(const View& view, auto condition) {
  return view.say(health::words(condition).en, health::words(condition).zh);
}

// A page that says only that there is nothing of this name.
Content missing(const View& view, std::string_view headline, const std::string& name);
Html way_back(const View& view);

Html badge(Tone tone, std::string_view text);
Html badge(const View& view, Condition condition);
Html badges(const View& view, const Unit& unit);
std::string_view severity_words(const View& view, map::Severity severity);
Html severity_badge(const View& view, map::Severity severity);
// 24.0 for a register that counts tenths, as its panel shows it.
std::string panel_number(const map::Point& point, double value);
Html point_value(const View& view, const map::Point& point, std::optional<double> value);
Html reading(const View& view, const Unit& unit, std::size_t point);
// "3 of 4 running, 2 needed, 1 spare"
Html group_counts(const View& view, const Group& group);

// What keeps the exporter from seeing all of a unit, if anything does.
std::optional<map::Text> hindrance_of(const Unit& unit);

// Each of these is empty when it has nothing to say.
Html bus_trouble(const View& view, const Bus& bus);
Html unit_trouble(const View& view, const Unit& unit);
Html readings(const View& view, const Unit& unit);
Html labels(const View& view, const Unit& unit);

// Its model, bus and address.
Html whereabouts(const View& view, const Unit& unit);
std::string age(const View& view, const Unit& unit);
// "03:04" for a time near the present, and else with its date.
std::string clock_text(health::WallTime time);
// "since 03:04 (12 min)"
std::string since_text(const View& view, health::WallTime since);

// What a search is matched against: its names and titles in both languages, one a line.
std::string searched_text(const map::Point& point);
std::string searched_text(const Model& model, const Finding& finding);

}  // namespace cooling::web::status
