// An alerting rule, and its text with the annotations that every alert has.
#pragma once

#include <nlohmann/json.hpp>

#include "exporter/health/kinds.hpp"

namespace cooling::generate::prometheus {

struct Alert {
  std::string comment;
  std::string name;
  std::string expr;
  std::string wait;  // the rule's `for`
  std::map<std::string, std::string> labels;
  std::optional<health::Subject> subject;  // none where it is about the whole fleet
  std::string dashboard;                   // a UID
  map::Text fault;                         // templates, like `check`
  map::Text check;
  std::string finding;  // a template's expression for the selector of its cooling_finding_info, if it has one
  std::map<std::string, std::string> more_annotations;
};

// As an item of a group's rules, after a blank line.
std::string to_text(const Alert& alert);

// The head of a group of rules.
std::string group_head(std::string_view comment, std::string_view name, std::string_view interval);

// The labels that tell one finding of this kind from the others.
std::vector<std::string> identifying_labels(const health::KindRow& row);

// A template's expression for the selector of `series` that has the alert's own values of `labels`.
std::string selector_like_alert(std::string_view series, const std::vector<std::string>& labels);

// A template for one label of the first series that `selector` finds.
std::string label_of(std::string_view selector, std::string_view label, std::string_view otherwise = {});

// A template that expands to exactly `text`.
std::string literal(std::string_view text);

std::string replaced(std::string_view text, char from, std::string_view to);

}  // namespace cooling::generate::prometheus
