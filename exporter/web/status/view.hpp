// What a visitor asks to see. All of it is in the query, so every link is relative and survives any proxy's prefix.
#pragma once

#include <optional>
#include <variant>

#include "drivers/map/map.hpp"
#include "exporter/http/http.hpp"

namespace cooling::web::status {

constexpr std::size_t longest_search = 100;  // in characters

// Whether a token may be sent by this visitor: the site has none; not over this connection; yes; even in the clear.
enum class Tokens : std::uint8_t { none, refused, secure, plain };

struct View {
  bool chinese = false;
  std::string device;  // empty for the overview
  std::string bus;     // narrows the overview
  std::string search;
  std::string room;  // narrows the overview or the wall to the units with this label
  bool wall = false;
  std::optional<std::size_t> page;
  std::string finding;  // the id of one to show first
  Tokens tokens = Tokens::none;
  std::string more;  // the rest of another page's query, encoded, such as "&view=events"

  std::string_view say(std::string_view en, std::string_view zh) const { return chinese ? zh : en; }
  std::string_view say(const map::Text& text) const { return say(text.en, text.zh); }
  std::string_view language() const { return say("en", "zh"); }

  // Whether each word of the search is somewhere in the text, whatever its case, its width and the text's spaces.
  bool finds(std::string_view text) const;

  std::string link() const;
  std::string link_to_overview() const { return View{.chinese = chinese, .room = room}.link(); }
  std::string link_to_wall() const { return View{.chinese = chinese, .room = room, .wall = true}.link(); }
  std::string link_to_device(const std::string& name) const {
    return View{.chinese = chinese, .device = name, .room = room}.link();
  }
  std::string link_to_bus(const std::string& name) const {
    return View{.chinese = chinese, .bus = name, .room = room}.link();
  }
  // An empty name leads to the whole site.
  std::string link_to_room(const std::string& name) const { return View{.chinese = chinese, .room = name}.link(); }
};

// Gives the view, or what is wrong with the query.
std::variant<View, std::string> parse_view(const http::Request& request);

}  // namespace cooling::web::status
