// What each point is: its kind, and its name and severity from the vocabulary where its title is a usual one.
#include <fmt/format.h>

#include <cctype>
#include <set>
#include <unordered_map>

#include "drivers/map/vocabulary.hpp"
#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/prose.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using map::Kind;

// One title may mean several things: 压缩机高压 is a pressure in a register, and an alarm in a bit.
const std::unordered_map<std::string, std::vector<std::string>>& names_by_title() {
  static const auto index = [] {
    std::unordered_map<std::string, std::vector<std::string>> names;
    for (const auto& [name, titles] : synonyms().titles) {
      for (const auto& title : titles) names[title].push_back(name);
    }
    for (const auto& [name, term] : map::vocabulary()) {
      for (const auto& title : {name, term.title.en, term.title.zh}) names[bare(title)].push_back(name);
    }
    return names;
  }();
  return index;
}

std::string without(std::string text, const std::vector<std::string>& words) {
  for (const auto& word : words) {
    if (text.size() > word.size() && text.starts_with(word)) text.erase(0, word.size());
    if (text.size() > word.size() && text.ends_with(word)) text.resize(text.size() - word.size());
  }
  return text;
}

// Takes the one number out of "压缩机1高压", "1号风机" or "ch2温度", and gives "_1".
std::string take_instance(std::string& title) {
  const auto first = title.find_first_of("123456789");
  const auto end = std::min(title.find_first_not_of("0123456789", first), title.size());
  if (first == std::string::npos || end - first > 2) return "";
  const auto instance = "_" + title.substr(first, end - first);
  title = without(title.erase(first, end - first), {"ch", "channel", "通道", "号"});
  return instance;
}

bool is_set(const Draft& draft) {
  return has_word("setting", draft.title.zh + " " + draft.title.en + " " + (*draft.entry)["category"]);
}

// A register called 高压报警 may well hold that alarm's limit.
bool may_be_an_alarm(const Draft& draft) {
  return draft.is_bit() ||
         (draft.unit.empty() && draft.factor.value_or(1) == 1 && !is_set(draft) && !draft.listed_as_writable());
}

// Codes beside a unit, as in "0:off, otherwise minutes", name exceptions of a number.
bool has_states(const Draft& draft) {
  return draft.codes.size() > 1 && draft.unit.empty() && draft.factor.value_or(1) == 1 && !draft.is_float();
}

bool suits(const Draft& draft, const std::string& name, bool alarming) {
  const auto kind = map::term_for(name)->kind;
  const bool is_number = kind == Kind::measurement || kind == Kind::setting;
  if (draft.is_float() && (kind == Kind::command || kind == Kind::state)) return false;
  if (kind == Kind::clock || (kind == Kind::state && (draft.is_bit() || !has_states(draft)))) return false;
  if (is_number) return !draft.is_bit() && !has_states(draft) && (kind == Kind::setting || !alarming);
  if (kind == Kind::alarm)
    return may_be_an_alarm(draft) && (alarming || !has_word("status", draft.title.zh + draft.title.en));
  return draft.unit.empty() && !alarming && (kind == Kind::state || draft.codes.size() <= 2);
}

std::string usual_name(const Draft& draft, bool alarming) {
  std::vector titles{draft.title.zh, draft.title.en};
  // Beside a tag such as "RAT", it is the description that is usual.
  if (draft.group.empty()) titles.insert(titles.end(), draft.entry->titles.begin(), draft.entry->titles.end());
  for (const auto& title : titles) {
    if (title.empty()) continue;
    const auto [outside, inside] = split_brackets(title);
    for (const auto& part : {outside, has_chinese(outside) ? "" : inside}) {
      auto key = bare(part);
      auto instance = take_instance(key);
      if (auto english = bare(draft.title.en); instance.empty() && title == (*draft.entry)["remark"])
        instance = take_instance(english);
      const auto plain = without(key, synonyms().words.at("filler"));
      for (const auto& spelling : {key, plain, without(plain, {"告警", "报警", "alarm"})}) {
        const auto found = names_by_title().find(spelling);
        if (found == names_by_title().end()) continue;
        // Among statuses and alarms of one title, an alarm needs some sign of being one.
        auto names = found->second;
        std::stable_partition(names.begin(), names.end(),
                              [&](const auto& name) { return (map::term_for(name)->kind == Kind::alarm) == alarming; });
        const auto name = std::ranges::find_if(names, [&](const auto& one) { return suits(draft, one, alarming); });
        if (name != names.end()) return *name + instance;
      }
    }
  }
  return "";
}

std::string snake_case(std::string_view title) {
  std::string name;
  for (const unsigned char c : title.substr(0, 70)) {
    if (std::isalnum(c) != 0) name += static_cast<char>(std::tolower(c));
    if (std::isalnum(c) == 0 && c < 0x80 && !name.empty() && !name.ends_with('_')) name += '_';
  }
  if (name.ends_with('_')) name.pop_back();
  return name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) != 0 ? name : "point_" + name;
}

std::string own_name(const Draft& draft) {
  auto name = snake_case(draft.title.en);
  // A name of the vocabulary would give the point a meaning that it does not have.
  if (!name.empty()) return map::term_for(name) != nullptr ? "own_" + name : name;
  name = fmt::format(fmt::runtime(draft.address.hexadecimal ? "register_x{:04x}" : "register{}"), draft.address.number);
  return draft.address.bits ? fmt::format("{}_bit{}", name, draft.address.bits->first) : name;
}

// "Date of last alarm" and "Alarm reset" are no alarms.
bool is_about_an_alarm(const Draft& draft) {
  const auto title = draft.both_titles();
  if (has_word("alarm_control", title) && !has_word("alarm", (*draft.entry)["category"])) return true;
  return !draft.is_bit() && draft.codes.empty() && has_word("alarm_record", title);
}

bool has_an_alarms_codes(const Draft& draft) {
  return draft.codes.size() <= 2 &&
         std::ranges::any_of(draft.codes, [](const auto& code) { return has_word("alarm", code.second); });
}

// A register whose title or codes are not understood may be an alarm, which would then raise nothing.
bool may_hide_an_alarm(const Draft& draft) {
  if (!may_be_an_alarm(draft) || draft.is_float()) return false;
  if (draft.kind == Kind::measurement) return is_foreign(draft.both_titles(), 1);
  const bool foreign = is_foreign(draft.both_titles(), 1);
  return std::ranges::any_of(draft.codes, [&](const auto& code) {
    const bool normal = is_word("normal", code.second);
    return (normal && draft.codes.size() == 2) ||
           (foreign && code.first == 0 && (normal || is_word("clear", code.second)));
  });
}

void name_point(Draft& draft) {
  const auto& entry = *draft.entry;
  const auto title = draft.both_titles();
  const auto description = draft.group.empty() && draft.title.zh.empty() ? entry.titles.back() : "";
  const bool among_alarms = has_word("alarm", entry["category"] + " " + entry["type"] + " " + draft.group) ||
                            (draft.is_bit() && has_word("alarm", entry.section + " " + description));
  const bool like_an_alarm = may_be_an_alarm(draft) && (has_word("alarm", title) || has_an_alarms_codes(draft) ||
                                                        (among_alarms && !has_word("status", title)));
  const bool alarming = like_an_alarm && !is_about_an_alarm(draft);
  draft.name = usual_name(draft, alarming);
  const auto* term = draft.name.empty() ? nullptr : map::term_for(draft.name);
  const auto plain_kind = draft.is_bit()                                ? Kind::status
                          : has_states(draft)                           ? Kind::state
                          : is_set(draft) || draft.listed_as_writable() ? Kind::setting
                                                                        : Kind::measurement;
  draft.kind = term != nullptr ? term->kind : alarming ? Kind::alarm : plain_kind;
  if (term != nullptr) draft.severity = term->severity;
  if (term == nullptr) draft.name = own_name(draft);
  if (term == nullptr && draft.kind == Kind::alarm) draft.assume("An alarm, and no graver than a warning.");
  if (draft.kind == Kind::alarm && !alarming) draft.assume("An alarm, though the table does not say so.");
  if (like_an_alarm && draft.kind != Kind::alarm) {
    draft.assume("It is about an alarm, and raises none.");
  } else if (term == nullptr && draft.kind == Kind::status && draft.codes.empty() && !has_word("status", title)) {
    draft.assume("A status, and no alarm.");
  } else if (term == nullptr && draft.kind != Kind::alarm && may_hide_an_alarm(draft)) {
    draft.assume("It is no alarm, though its title is not understood.");
  }
  if (draft.is_number()) return settle_number(draft, term != nullptr);
  if (draft.kind != Kind::state) read_polarity(draft);
  if (draft.sign_unknown && std::ranges::none_of(draft.codes, [](const auto& code) { return code.first < 0; }))
    draft.type.insert(0, "u");
}

}  // namespace

void name_points(std::vector<Draft>& drafts) {
  for (auto& draft : drafts) {
    if (draft.declined.empty()) name_point(draft);
  }
  if (std::ranges::none_of(drafts, [](const Draft& draft) { return map::without_instance(draft.name) == "running"; })) {
    const auto state = std::ranges::find(drafts, "unit_state", &Draft::name);
    if (auto running = state == drafts.end() ? std::nullopt : running_from(*state))
      drafts.insert(state + 1, std::move(*running));
  }
  std::set<std::string> taken;
  std::set<std::string> given;
  std::map<std::string, int> last_instance;
  for (const auto& draft : drafts) taken.insert(draft.name);
  for (auto& draft : drafts) {
    if (!draft.declined.empty() || given.insert(draft.name).second) continue;
    const std::string stem(map::without_instance(draft.name));
    auto& instance = last_instance.try_emplace(stem, 1).first->second;
    while (!taken.insert(draft.name = fmt::format("{}_{}", stem, ++instance)).second) {
    }
    draft.assume("Its number only tells it from an earlier row of the same title.");
  }
}

std::string state_name(std::int64_t code, const std::string& label) {
  if (is_word("on", label) || is_word("off", label)) return is_word("on", label) ? "on" : "off";
  const auto name = has_chinese(label) ? "" : snake_case(label);
  return name.empty() || name == map::unknown_state ? fmt::format("code{}", code) : name;
}

}  // namespace cooling::commission::import
