#include "drivers/map/extend.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "drivers/map/toml_fields.hpp"

namespace cooling::map {
namespace {

std::map<std::string, std::size_t> positions_of(const Node& table) {
  std::map<std::string, std::size_t> positions;
  for (std::size_t i = 0; i < table.children.size(); ++i) positions.emplace(lower_case(table.children[i].key), i);
  return positions;
}

// Tables merge key by key for `depth` levels; below that, and for other values, the child's replaces the parent's.
void merge(Node& into, Node from, int depth) {
  if (depth == 0 || into.type != Node::Type::table || from.type != Node::Type::table) {
    into = std::move(from);
    return;
  }
  auto positions = positions_of(into);
  for (auto& entry : from.children) {
    if (const auto known = positions.extract(lower_case(entry.key))) {
      merge(into.children[known.mapped()], std::move(entry), depth - 1);
    } else {
      into.children.push_back(std::move(entry));
    }
  }
  from.children = std::move(into.children);
  into = std::move(from);
}

void make_list(Node& node) {
  if (node.type == Node::Type::array) return;
  node.children = {node};
  node.type = Node::Type::array;
}

void drop_points(Node& points, const Value& list) {
  std::vector<std::string> names;
  names.reserve(points.children.size());
  for (const auto& point : points.children) names.push_back(point.key);
  const std::set<std::string> known(names.begin(), names.end());
  std::set<std::string> dropped;
  for (const auto& item : list.items()) {
    const auto name = item.text();
    if (name && !known.contains(lower_case(*name))) {
      const auto hint = item.problems().full() ? "" : suggestion(*name, names);
      item.reject(fmt::format("the parent has no point \"{}\" to drop{}", *name, hint));
    }
    dropped.insert(lower_case(name.value_or("")));
  }
  std::erase_if(points.children, [&](const Node& point) { return dropped.contains(point.key); });
}

}  // namespace

Node* find_key(Node& table, std::string_view key) {
  const auto found = std::ranges::find(table.children, key, [](const Node& entry) { return lower_case(entry.key); });
  return found == table.children.end() ? nullptr : &*found;
}

Node extend(Node parent, Node child, Problems& problems) {
  if (auto* points = find_key(parent, "points")) drop_points(*points, Value(find_key(child, "drop"), problems));
  const auto positions = positions_of(child);
  for (auto& inherited : parent.children) {
    const auto key = lower_case(inherited.key);
    if (key == "format" || key == "evidence" || key == "extends" || key == "drop") continue;
    auto* own = positions.contains(key) ? &child.children[positions.at(key)] : nullptr;
    if (own == nullptr) {
      child.children.push_back(std::move(inherited));
    } else if (key == "notes" && own->type != Node::Type::table) {
      make_list(*own);
      make_list(inherited);
      own->children.insert(own->children.begin(), inherited.children.begin(), inherited.children.end());
    } else {
      merge(inherited, std::move(*own), key == "points" ? 2 : 1);
      *own = std::move(inherited);
    }
  }
  return child;
}

}  // namespace cooling::map
