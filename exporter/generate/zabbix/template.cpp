#include "exporter/generate/zabbix/template.hpp"

#include <fmt/format.h>

#include <set>

#include "exporter/generate/yaml.hpp"
#include "exporter/generate/zabbix/names.hpp"

namespace cooling::generate::zabbix {
namespace {

// In the order of `map::Severity`.
constexpr std::array priorities{"HIGH", "WARNING", "INFO"};
constexpr std::array<const char*, Template::most_lines> colours{"1F77B4", "E8710A", "2CA02C", "D62728",
                                                                "9467BD", "8C564B", "17BECF", "7F7F7F"};

void set_unless_empty(Json& object, const char* key, const std::string& value) {
  if (!value.empty()) object[key] = value;
}

void set_tags(Json& object, Pairs tags) {
  std::ranges::sort(tags);
  for (const auto& [tag, value] : tags) object["tags"].push_back({{"tag", tag}, {"value", value}});
}

// Zabbix sorts without regard to case or spaces, and numbers by their value.
std::string natural_key(std::string_view text) {
  constexpr std::size_t number_width = 20;
  std::string key;
  while (!text.empty()) {
    const auto digits = std::min(text.find_first_not_of("0123456789"), text.size());
    if (digits > 0)
      key += fmt::format("{:0>{}}", text.substr(0, digits), number_width);
    else if (text.front() != ' ')
      key += static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
    text.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return key;
}

void sort_by(Json& list, const char* field) {
  std::multimap<std::string, Json> sorted;
  for (auto& one : list) {
    auto key = natural_key(one.value(field, ""));
    sorted.emplace(std::move(key), std::move(one));
  }
  list.clear();
  for (auto& entry : sorted) list.push_back(std::move(entry.second));
}

Json steps_json(const std::vector<Step>& steps) {
  auto list = Json::array();
  for (const auto& step : steps) {
    Json one{{"type", step.type}, {"parameters", step.parameters}};
    const bool cannot_fail =
        step.type == "JAVASCRIPT" || step.type == "MULTIPLIER" || step.type == "DISCARD_UNCHANGED_HEARTBEAT";
    if (!cannot_fail) one["error_handler"] = step.on_failure.empty() ? "DISCARD_VALUE" : "CUSTOM_VALUE";
    set_unless_empty(one, "error_handler_params", step.on_failure);
    list.push_back(std::move(one));
  }
  return list;
}

Json request(std::string_view path, const char* interval) {
  return {{"type", "HTTP_AGENT"},
          {"delay", interval},
          {"url", fmt::format("{{$COOLING.URL}}{}", path)},
          {"timeout", "{$COOLING.TIMEOUT}"},
          {"authtype", "BASIC"},
          {"username", "{$COOLING.USER}"},
          {"password", "{$COOLING.PASSWORD}"},
          {"follow_redirects", "NO"},
          {"verify_peer", "YES"},
          {"verify_host", "YES"}};
}

std::set<std::string> keys_of(const Trigger& trigger) {
  const auto text = trigger.expression + trigger.recovery;
  std::set<std::string> keys;
  for (auto at = text.find('@'); at != std::string::npos; at = text.find('@', at + 1))
    keys.insert(text.substr(at + 1, text.find_first_of(",)", at) - at - 1));
  return keys;
}

std::string on_host(std::string_view expression, const std::string& host) {
  std::string text;
  for (const char c : expression) text += c == '@' ? '/' + host + '/' : std::string(1, c);
  return text;
}

}  // namespace

Step only_changes() { return {"DISCARD_UNCHANGED_HEARTBEAT", {"10m"}}; }

Step script(std::string body) { return {"JAVASCRIPT", {std::move(body)}}; }

std::string stays(const std::string& key, int value) {
  return fmt::format(R"(count(@{0},{{$COOLING.POLLS}},"ne","{1}")=0 and count(@{0},#2)=2)", key, value);
}

Template::Template(std::string name, Language language) : name_(std::move(name)), language_(language) {
  add_macro("URL", "",
            {"Such as http://hall-a.example.net:10160, without a slash at the end.",
             "采集器地址，如 http://hall-a.example.net:10160，末尾不带斜杠。"});
  add_macro("USER", "", {"A name in basic_auth_users.", "basic_auth_users 中的用户名。"});
  add_macro("PASSWORD", "", {"That user's password.", "该用户的密码。"});
  add_macro("INTERVAL", "30s", {"The time between polls.", "轮询间隔。"});
  add_macro("TIMEOUT", "10s", {"The longest wait for the exporter.", "等待采集器应答的最长时间。"});
  add_macro("POLLS", "#2",
            {"Bad polls in a row that make an outage; #2 or more.", "连续多少次轮询异常算作中断，至少为 #2。"});
}

std::string Template::uuid_of(std::string_view kind, std::string_view id) const {
  return uuid(fmt::format("{}/{}/{}", name_, kind, id));
}

void Template::fetch(const std::string& key, const map::Text& title, std::string_view path, std::vector<Step> steps) {
  master_key_ = key;
  Json item{{"uuid", uuid_of("item", key)}, {"name", say(title)}, {"key", key}};
  item.update(request(path, "{$COOLING.INTERVAL}"));
  steps.insert(steps.begin(), {.type = "CHECK_NOT_SUPPORTED", .on_failure = "# no answer"});
  item.update({{"history", "0"}, {"trends", "0"}, {"value_type", "TEXT"}, {"preprocessing", steps_json(steps)}});
  set_tags(item, {{"component", "raw"}});
  inner_["items"].push_back(std::move(item));
}

void Template::add_macro(const std::string& macro, std::string value, const map::Text& description) {
  Json one{{"macro", "{$COOLING." + macro + "}"}};
  if (macro == "PASSWORD") one["type"] = "SECRET_TEXT";
  if (!value.empty()) one["value"] = std::move(value);
  one["description"] = say(description);
  inner_["macros"].push_back(std::move(one));
}

void Template::add_value_map(const std::string& id, const Pairs& texts) {
  Json one{{"uuid", uuid_of("value map", id)}, {"name", id}};
  for (const auto& [value, text] : texts) one["mappings"].push_back({{"value", value}, {"newvalue", text}});
  inner_["valuemaps"].push_back(std::move(one));
}

Json Template::item_json(const Item& item) const {
  Json one{{"uuid", uuid_of("item", item.key)},
           {"name", item.name},
           {"type", "DEPENDENT"},
           {"key", item.key},
           {"delay", "0"},
           {"history", "31d"}};
  if (!item.trends || item.value_type == "CHAR") one["trends"] = "0";
  if (item.value_type != "UNSIGNED") one["value_type"] = item.value_type;
  set_unless_empty(one, "units", item.units);
  set_unless_empty(one, "description", item.description);
  if (!item.value_map.empty()) one["valuemap"] = {{"name", item.value_map}};
  one["preprocessing"] = steps_json(item.steps);
  one["master_item"] = {{"key", master_key_}};
  set_tags(one, item.tags);
  return one;
}

Json Template::trigger_json(const Trigger& trigger) const {
  Json one{{"uuid", uuid_of("trigger", trigger.id)}, {"expression", on_host(trigger.expression, name_)}};
  if (!trigger.recovery.empty())
    one.update({{"recovery_mode", "RECOVERY_EXPRESSION"}, {"recovery_expression", on_host(trigger.recovery, name_)}});
  one["name"] = trigger.name;
  set_unless_empty(one, "opdata", trigger.operational_data);
  one["priority"] = priorities.at(static_cast<std::size_t>(trigger.severity));
  one["description"] = trigger.description;
  // What has been taken out of the configuration never recovers.
  one["manual_close"] = "YES";
  for (const auto& cause : trigger.depends_on) one["dependencies"].push_back(dependencies_.at(cause));
  if (!trigger.depends_on.empty()) sort_by(one["dependencies"], "name");
  set_tags(one, trigger.tags);
  return one;
}

Json Template::graph_json(const Graph& graph) const {
  Json one{{"uuid", uuid_of("graph", graph.id)}, {"name", graph.name}, {"show_work_period", "NO"}};
  for (std::size_t i = 0; i < graph.keys.size(); ++i) {
    Json line{{"color", colours.at(i)}, {"item", {{"host", name_}, {"key", graph.keys[i]}}}};
    if (i > 0) line["sortorder"] = std::to_string(i);
    one["graph_items"].push_back(std::move(line));
  }
  return one;
}

void Template::place(const Contents& contents, const std::string& ending, Json& for_items, Json& for_others) {
  std::map<std::string, Json> nested;
  for (const auto& trigger : contents.triggers) {
    auto one = trigger_json(trigger);
    for (const auto* field : {"name", "expression", "recovery_expression"})
      if (one.contains(field)) dependencies_[trigger.id][field] = one[field];
    const auto keys = keys_of(trigger);
    (keys.size() == 1 ? nested[*keys.begin()] : for_others["trigger" + ending]).push_back(std::move(one));
  }
  for (const auto& item : contents.items) {
    auto one = item_json(item);
    if (nested.contains(item.key)) one["trigger" + ending] = std::move(nested[item.key]);
    for_items["item" + ending].push_back(std::move(one));
  }
  for (const auto& graph : contents.graphs) for_others["graph" + ending].push_back(graph_json(graph));
}

void Template::add_contents(const Contents& contents) { place(contents, "s", inner_, outer_); }

void Template::add_dependent_rule(const std::string& key, const map::Text& title, const Step& step,
                                  const Contents& prototypes) {
  Json rule{{"uuid", uuid_of("rule", key)},
            {"name", say(title)},
            {"type", "DEPENDENT"},
            {"key", key},
            {"delay", "0"},
            {"master_item", {{"key", master_key_}}},
            {"preprocessing", steps_json({step, only_changes()})}};
  place(prototypes, "_prototypes", rule, rule);
  inner_["discovery_rules"].push_back(std::move(rule));
}

void Template::add_http_rule(const std::string& key, const map::Text& title, std::string_view path, const Step& step,
                             const Json& rest) {
  Json rule{{"uuid", uuid_of("rule", key)}, {"name", say(title)}, {"key", key}};
  rule.update(request(path, "{$COOLING.DISCOVERY.INTERVAL}"));
  rule["preprocessing"] = steps_json({step});
  rule.update(rest);
  inner_["discovery_rules"].push_back(std::move(rule));
}

void Template::add_dashboard(const map::Text& title, Json widgets) {
  sort_by(widgets, "name");
  inner_["dashboards"].push_back({{"uuid", uuid_of("dashboard", "main")},
                                  {"name", say(title)},
                                  {"pages", Json::array({{{"widgets", std::move(widgets)}}})}});
}

std::string Template::yaml(const std::string& description, const std::vector<std::string>& groups) const {
  // Zabbix exports an override's template by its visible name and imports it by the other, so the two are one.
  Json body{{"uuid", uuid(name_)},
            {"template", name_},
            {"name", name_},
            {"description", description},
            {"groups", Json::array({{{"name", template_group}}})}};
  body.update(inner_);
  sort_by(body["macros"], "macro");
  Json all{{"version", "6.0"}};
  for (const auto& group : groups) all["groups"].push_back({{"uuid", uuid("group/" + group)}, {"name", group}});
  all["templates"].push_back(std::move(body));
  all.update(outer_);
  return to_yaml(
      {{"zabbix_export", std::move(all)}},
      "Generated by `cooling_exporter generate zabbix`. Do not edit: settings are macros on the exporter's host.");
}

}  // namespace cooling::generate::zabbix
