#include "exporter/generate/zabbix/template.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string.hpp>
#include <cstring>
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
void sort_by(Json& list, const char* field) {
  const auto key = [&](const Json& one) {
    return boost::to_upper_copy(boost::erase_all_copy(one.value(field, ""), " "));
  };
  std::ranges::stable_sort(list.get_ref<Json::array_t&>(), [&](const Json& left, const Json& right) {
    return strverscmp(key(left).c_str(), key(right).c_str()) < 0;
  });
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

}  // namespace

Text generate_again() {
  return {"Run cooling_exporter generate zabbix with the site's maps, and import the files.",
          "用现场的点表运行 cooling_exporter generate zabbix，并导入生成的文件。"};
}

std::string stays(const std::string& key, std::string_view value) {
  return fmt::format(R"(count(@{0},{{$COOLING.POLLS}},"ne","{1}")=0 and count(@{0},#2)=2)", key, value);
}

Template::Template(std::string name, const Text& description, Language language)
    : name_(std::move(name)), language_(language) {
  // Zabbix exports an override's template by its visible name and imports it by the other, so the two are one.
  inner_ = {{"uuid", uuid(name_)}, {"template", name_}, {"name", name_}, {"description", say(description)}};
  inner_["groups"].push_back({{"name", template_group}});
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

void Template::fetch(const std::string& key, const Text& title, std::string_view path, std::vector<Step> steps) {
  master_key_ = key;
  Json item{{"uuid", uuid_of("item", key)}, {"name", say(title)}, {"key", key}};
  item.update(request(path, "{$COOLING.INTERVAL}"));
  steps.insert(steps.begin(), {.type = "CHECK_NOT_SUPPORTED", .on_failure = "# no answer"});
  item.update({{"history", "0"}, {"trends", "0"}, {"value_type", "TEXT"}, {"preprocessing", steps_json(steps)}});
  set_tags(item, {{"component", "raw"}});
  inner_["items"].push_back(std::move(item));
}

void Template::add_macro(const std::string& macro, std::string value, const Text& description) {
  Json one{{"macro", "{$COOLING." + macro + "}"}};
  if (macro == "PASSWORD") one["type"] = "SECRET_TEXT";
  if (!value.empty()) one["value"] = std::move(value);
  one["description"] = say(description);
  inner_["macros"].push_back(std::move(one));
  sort_by(inner_["macros"], "macro");
}

void Template::add_value_map(const std::string& id, const Texts& texts) {
  Json one{{"uuid", uuid_of("value map", id)}, {"name", id}};
  for (const auto& [value, text] : texts) one["mappings"].push_back({{"value", value}, {"newvalue", say(text)}});
  inner_["valuemaps"].push_back(std::move(one));
}

void Template::add_conditions(const std::string& id, std::span<const health::ConditionWords> conditions) {
  Texts texts{{"-1", {"No data from the exporter", "采集器无数据"}}};
  for (const auto& one : conditions) texts.emplace_back(one.name, Text{std::string(one.en), std::string(one.zh)});
  add_value_map(id, texts);
}

Json Template::item_json(const Item& item) const {
  Json one{{"uuid", uuid_of("item", item.key)}, {"name", say(item.name)}, {"key", item.key}};
  one.update({{"type", "DEPENDENT"}, {"delay", "0"}, {"master_item", {{"key", master_key_}}}, {"history", "31d"}});
  if (!item.trends || item.value_type == "CHAR" || item.value_type == "TEXT") one["trends"] = "0";
  if (item.value_type != "UNSIGNED") one["value_type"] = item.value_type;
  set_unless_empty(one, "units", item.units);
  set_unless_empty(one, "description", say(item.description));
  if (!item.value_map.empty()) one["valuemap"] = {{"name", item.value_map}};
  one["preprocessing"] = steps_json(item.steps);
  set_tags(one, item.tags);
  return one;
}

Json Template::trigger_json(const Trigger& trigger) const {
  const auto on_host = [&](const std::string& text) { return boost::replace_all_copy(text, "@", '/' + name_ + '/'); };
  Json one{{"uuid", uuid_of("trigger", trigger.id)}, {"expression", on_host(trigger.expression)}};
  if (!trigger.recovery.empty())
    one.update({{"recovery_mode", "RECOVERY_EXPRESSION"}, {"recovery_expression", on_host(trigger.recovery)}});
  one["name"] = say(trigger.name);
  if (!trigger.value.en.empty()) one["opdata"] = say(trigger.value) + "{ITEM.LASTVALUE1}";
  one["priority"] = priorities.at(static_cast<std::size_t>(trigger.severity));
  one["description"] = say(trigger.check);
  // What has been taken out of the configuration never recovers.
  one["manual_close"] = "YES";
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
    const auto keys = keys_of(trigger);
    (keys.size() == 1 ? nested[*keys.begin()] : for_others["trigger" + ending]).push_back(trigger_json(trigger));
  }
  for (const auto& item : contents.items) {
    auto one = item_json(item);
    if (nested.contains(item.key)) one["trigger" + ending] = std::move(nested[item.key]);
    for_items["item" + ending].push_back(std::move(one));
  }
  for (const auto& graph : contents.graphs) for_others["graph" + ending].push_back(graph_json(graph));
}

void Template::add_contents(const Contents& contents) { place(contents, "s", inner_, outer_); }

void Template::add_dependent_rule(const std::string& key, const Text& title, std::vector<Step> steps,
                                  const Contents& prototypes, const std::string& lifetime) {
  steps.push_back(only_changes());
  Json rule{{"uuid", uuid_of("rule", key)}, {"name", say(title)}, {"key", key}, {"preprocessing", steps_json(steps)}};
  rule.update({{"type", "DEPENDENT"}, {"delay", "0"}, {"master_item", {{"key", master_key_}}}});
  set_unless_empty(rule, "lifetime", lifetime);
  place(prototypes, "_prototypes", rule, rule);
  inner_["discovery_rules"].push_back(std::move(rule));
}

void Template::add_http_rule(const std::string& key, const Text& title, std::string_view path, const Step& step,
                             const Json& rest) {
  Json rule{{"uuid", uuid_of("rule", key)}, {"name", say(title)}, {"key", key}};
  rule.update(request(path, "{$COOLING.DISCOVERY.INTERVAL}"));
  rule["preprocessing"] = steps_json({step});
  rule.update(rest);
  inner_["discovery_rules"].push_back(std::move(rule));
}

void Template::add_dashboard(const Text& title, Json widgets) {
  sort_by(widgets, "name");
  inner_["dashboards"].push_back({{"uuid", uuid_of("dashboard", "main")},
                                  {"name", say(title)},
                                  {"pages", Json::array({{{"widgets", std::move(widgets)}}})}});
}

std::string Template::yaml(const std::vector<Template>& templates, const std::vector<std::string>& groups) {
  Json all{{"version", "6.0"}};
  for (const auto& group : groups) all["groups"].push_back({{"uuid", uuid("group/" + group)}, {"name", group}});
  for (const auto& one : templates) {
    all["templates"].push_back(one.inner_);
    for (const auto& list : one.outer_.items())
      for (const auto& entry : list.value()) all[list.key()].push_back(entry);
  }
  return to_yaml(
      {{"zabbix_export", std::move(all)}},
      "Generated by `cooling_exporter generate zabbix`. Do not edit: settings are macros on the exporter's host.");
}

}  // namespace cooling::generate::zabbix
