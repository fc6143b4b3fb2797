// Which values mean that an alarm is raised, or that something is on.
#include <fmt/format.h>

#include "drivers/map/vocabulary.hpp"
#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

using map::Kind;
using Codes = std::vector<std::int64_t>;

// An alarm's "on" may be the alarm or its contact, so it counts only where it changes nothing.
std::optional<bool> meaning_of(Kind kind, std::int64_t code, const std::string& label) {
  const bool alarm = kind == Kind::alarm;
  const auto on = means_on(label);
  if (const auto raised = means_raised(label); alarm && raised) return raised;
  if (!alarm && !on && (is_word("yes", label) || is_word("no", label))) return is_word("yes", label);
  return alarm && on != (code != 0) ? std::nullopt : on;
}

struct Sorted {
  Codes on;
  Codes off;
  Codes unknown;
};

Sorted sort_codes(Kind kind, const Labelled& codes) {
  Sorted sorted;
  for (const auto& [code, label] : codes) {
    const auto meaning = meaning_of(kind, code, label);
    (!meaning ? sorted.unknown : *meaning ? sorted.on : sorted.off).push_back(code);
  }
  return sorted;
}

// Nothing if the codes leave it open.
std::optional<map::Polarity> polarity_of(Kind kind, const Labelled& codes) {
  const auto [on, off, unknown] = sort_codes(kind, codes);
  // Of two codes, one that is known tells the other.
  if (!unknown.empty() && (codes.size() > 2 || unknown.size() == codes.size())) return std::nullopt;
  if (kind == Kind::alarm) {
    if (!off.empty()) return on.empty() && off.size() > 1 ? std::nullopt : std::optional(map::Polarity{{}, off});
    if (!unknown.empty()) return map::Polarity{{}, unknown};
    if (std::ranges::count(on, 0) == 0) return map::Polarity{};
    return on.size() == 1 ? std::optional(map::Polarity{on, {}}) : std::nullopt;
  }
  if (on.size() > 1 && off.empty()) return std::nullopt;
  if (off.size() > 1 && on.empty()) return std::nullopt;
  return map::Polarity{on.empty() ? unknown : on, off.empty() ? unknown : off};
}

// Whether 0 means raised or on, by one cell.
std::optional<bool> is_active_low(Kind kind, const Cell& cell) {
  const auto& said = *cell.said;
  if (said.active) return said.active == 0;
  if (cell.is("active") && (said.text == "0" || said.text == "1")) return said.text == "0";
  const auto polarity = said.codes.empty() ? std::nullopt : polarity_of(kind, said.codes);
  if (!polarity) return std::nullopt;
  return std::ranges::count(polarity->on, 0) > 0 ||
         (polarity->on.empty() && !polarity->off.empty() && std::ranges::count(polarity->off, 0) == 0);
}

void read_own_polarity(Draft& draft) {
  std::optional<bool> active_low;
  if (draft.codes_cell) {
    const auto polarity = polarity_of(draft.kind, draft.codes);
    const auto sorted = sort_codes(draft.kind, draft.codes);
    draft.polarity = polarity.value_or(map::Polarity{draft.kind == Kind::alarm ? Codes{} : sorted.on, sorted.off});
    draft.polarity_is_stated = true;
    if (!polarity)
      draft.assume(fmt::format("The polarity is a guess; the codes {} leave it open.", draft.codes_cell->quoted()));
    active_low = is_active_low(draft.kind, *draft.codes_cell);
  }
  for (const auto& cell : draft.cells) {
    const auto low = is_heeded(cell) && !cell.is_shared() ? is_active_low(draft.kind, cell) : std::nullopt;
    if (!low) continue;
    if (active_low && low != active_low) draft.assume(fmt::format("{} gives another polarity.", cell.quoted()));
    if (!draft.polarity_is_stated && *low) draft.polarity = {{0}, {}};
    draft.polarity_is_stated = true;
    if (!active_low) active_low = low;
  }
}

// "Water leak OK", "No alarm", "Compressor (stopped)"
bool names_the_opposite(Kind kind, const std::string& title) {
  if (kind != Kind::alarm) return means_on(split_brackets(title).second) == false;
  const auto tokens = tokens_of(title);
  const bool negated = match("negation", tokens, 0) && has_word("alarm", title);
  return negated || (!tokens.empty() && is_word("gone", tokens.back().text)) || has_word("normal", title) ||
         means_raised(title) == false;
}

// Which rows a heading or a note means is not certain, so it marks them and turns none round.
void doubt_by_notes(Draft& draft) {
  for (const auto& cell : draft.cells) {
    if (!cell.is_shared()) continue;
    const auto& codes = cell.said->codes;
    const bool of_a_bit =
        std::ranges::all_of(codes, [](const auto& code) { return code.first == 0 || code.first == 1; });
    const auto low = of_a_bit ? is_active_low(draft.kind, cell) : std::nullopt;
    const bool open_codes =
        of_a_bit && !codes.empty() && !is_active_low(Kind::alarm, cell) && !is_active_low(Kind::status, cell);
    if (low == true || (!low && open_codes && cell.is("section")) || cell.said->has(Cue::polarity))
      draft.assume(fmt::format("{} may turn its polarity round.", cell.quoted()));
  }
}

}  // namespace

void read_polarity(Draft& draft) {
  read_own_polarity(draft);
  const bool alarm = draft.kind == Kind::alarm;
  if (!draft.polarity_is_stated) {
    doubt_by_notes(draft);
    if (!alarm && !draft.is_bit()) draft.assume("The polarity is that 1 means on, and 0 off.");
    for (const auto& cell : draft.cells) {
      if (cell.is("title") && names_the_opposite(draft.kind, cell.said->text))
        draft.assume(fmt::format("{} may turn its polarity round.", cell.quoted()));
    }
  }
  auto& [on, off] = draft.polarity;
  if ((off.empty() || off == Codes{0}) && (on.empty() || on == Codes{1})) draft.polarity = {};
}

// Conditions and groups go by `running`, which most tables give only as a code of the unit's state.
std::optional<Draft> running_from(const Draft& state) {
  const auto sorted = sort_codes(Kind::status, state.codes);
  if (sorted.on.empty()) return std::nullopt;
  auto running = state;
  running.name = "running";
  running.kind = Kind::status;
  running.title = map::term_for("running")->title;
  running.polarity = {sorted.on, sorted.off.empty() ? sorted.unknown : sorted.off};
  running.polarity_is_stated = true;
  for (const auto& [code, label] : state.codes) {
    if (std::ranges::count(sorted.unknown, code) == 0) continue;
    running.assume(fmt::format("The code {}, \"{}\", {}.", code, shortened(label, 60),
                               sorted.off.empty() ? "means off" : "means neither on nor off"));
  }
  return running;
}

}  // namespace cooling::commission::import
