// One Prometheus rule, its annotations and links, and a file of rules.
#pragma once

#include "exporter/generate/generate.hpp"

namespace cooling::generate::prometheus {

using Pairs = std::vector<std::pair<std::string, std::string>>;

struct Rule {
  std::string record;  // either this
  std::string alert;   // or this
  std::string expr;
  std::string pending;  // `for`
  std::string keep_firing;
  Pairs labels;
  Pairs annotations;
};

struct Group {
  std::string name;
  std::string interval;
  std::vector<Rule> rules;
};

// What an alert is about. It decides how the message begins and where its link leads.
enum class Subject : std::uint8_t { fleet, exporter, bus, unit };

struct Message {
  Subject subject = Subject::unit;
  map::Text fault;  // templates, like `check`
  map::Text check;
  std::string dashboard;  // a UID
};

// Alarms and outages are judged this often, whatever the site's `evaluation_interval`.
constexpr const char* fast_interval = "15s";

// Replaces each `$name` in turn. Unlike fmt, it leaves PromQL's braces alone.
std::string fill(std::string text, const Pairs& values);

// A template that expands to exactly `text`.
std::string literal(std::string_view text);

Pairs annotations(std::string_view alert, const Message& message);

File rule_file(std::string_view name, const std::vector<Group>& groups);

}  // namespace cooling::generate::prometheus
