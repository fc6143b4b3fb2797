// Builds one template in Zabbix 6.0's export format. Like Zabbix's own export it leaves defaults out, sorts lists and
// nests a trigger of one item in that item, so that the preview of a second import shows no change.
#pragma once

#include <nlohmann/json.hpp>
#include <span>

#include "exporter/generate/generate.hpp"
#include "exporter/generate/titles.hpp"
#include "exporter/health/condition.hpp"

namespace cooling::generate::zabbix {

using Json = nlohmann::ordered_json;
using Pairs = std::vector<std::pair<std::string, std::string>>;
using Texts = std::vector<std::pair<std::string, Text>>;

constexpr std::array severities{map::Severity::critical, map::Severity::warning, map::Severity::info};

struct Step {
  std::string type;
  std::vector<std::string> parameters{""};
  std::string on_failure;  // the value to store then; empty stores nothing
};

// Stores a value when it changes, and every ten minutes otherwise.
inline Step only_changes() { return {"DISCARD_UNCHANGED_HEARTBEAT", {"10m"}}; }
// `body` is ECMAScript 5 that turns `value` into its result. Returning null stores nothing.
inline Step script(const std::string& body) { return {"JAVASCRIPT", {body}}; }
inline Step value_of(const std::string& series, const char* absent = "") {
  return {"PROMETHEUS_PATTERN", {series, "value", ""}, absent};
}
inline Step count_of(const std::string& series) { return {"PROMETHEUS_PATTERN", {series, "function", "count"}}; }
inline Step state_of(const std::string& series) {
  return {"PROMETHEUS_PATTERN", {series + " == 1", "label", "state"}, "-1"};
}

// An item that is cut out of the template's one page.
struct Item {
  std::string key;
  Text name;
  std::vector<Step> steps;
  Pairs tags;
  std::string value_type = "FLOAT";
  std::string value_map;
  std::string units;
  bool trends = true;
  Text description;
};

// The expression for an item that has been `value` at each of the last polls, whose number is a macro.
std::string stays(const std::string& key, std::string_view value);
Text generate_again();

struct Trigger {
  std::string id;
  Text name;
  std::string expression;  // `@KEY` is this template's item KEY
  std::string recovery;    // where given, it too must hold before the problem closes
  map::Severity severity = map::Severity::warning;
  Text check;
  Text value;  // where given, the problem shows it and then its first item's last value
  Pairs tags{{"scope", "availability"}};
};

struct Graph {
  std::string id;
  std::string name;
  std::vector<std::string> keys;
};

// Items, triggers and graphs: a template's own, or the prototypes of a discovery rule.
struct Contents {
  std::vector<Item> items;
  std::vector<Trigger> triggers;
  std::vector<Graph> graphs;
};

class Template {
 public:
  static constexpr std::size_t most_lines = 8;  // in a graph

  Template(std::string name, const Text& description, Language language);

  const std::string& name() const { return name_; }
  const std::string& say(const Text& both) const { return language_ == Language::zh ? both.zh : both.en; }
  std::string uuid_of(std::string_view kind, std::string_view id) const;

  // The one HTTP item. When its request fails, the items that depend on it get a page without series.
  void fetch(const std::string& key, const Text& title, std::string_view path, std::vector<Step> steps = {});
  void add_macro(const std::string& macro, std::string value, const Text& description);
  void add_value_map(const std::string& id, const Texts& texts);
  void add_conditions(const std::string& id, std::span<const health::ConditionWords> conditions);
  void add_contents(const Contents& contents);
  void add_dependent_rule(const std::string& key, const Text& title, std::vector<Step> steps,
                          const Contents& prototypes, const std::string& lifetime = "");
  // `rest` holds the rule's prototypes and overrides.
  void add_http_rule(const std::string& key, const Text& title, std::string_view path, const Step& step,
                     const Json& rest);
  void add_dashboard(const Text& title, Json widgets);

  static std::string yaml(const std::vector<Template>& templates, const std::vector<std::string>& groups);

 private:
  Json item_json(const Item& item) const;
  Json trigger_json(const Trigger& trigger) const;
  Json graph_json(const Graph& graph) const;
  // `ending` makes the lists' names: `items` or `item_prototypes`, and so on.
  void place(const Contents& contents, const std::string& ending, Json& for_items, Json& for_others);

  std::string name_;
  Language language_;
  std::string master_key_;
  Json inner_ = Json::object();  // the template, with its lists
  Json outer_ = Json::object();  // the lists beside it
};

}  // namespace cooling::generate::zabbix
