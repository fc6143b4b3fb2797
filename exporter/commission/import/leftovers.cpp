// Marks a row for the text in it that was not understood. Text cannot overrule a column without a figure, a sign or a
// telling word. Where the columns are silent, any word counts that is not known to be plain.
#include <fmt/format.h>

#include <set>
#include <utility>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/prose.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

// What the cells of a column that is not read have in common.
struct UnreadColumn {
  std::size_t rows = 0;  // of its table
  std::size_t cells = 0;
  std::set<const Statement*> different;
  std::size_t in_step = 0;  // with the rows, or with the addresses
  std::array<std::optional<double>, 3> last;

  void add(const Draft& draft, const Cell& cell) {
    ++cells;
    different.insert(cell.said);
    const auto distance = [&](bool hexadecimal) -> std::optional<double> {
      const auto address = parse_address(cell.said->text, hexadecimal);
      return address ? std::optional(static_cast<double>(address->number) - draft.address.number) : std::nullopt;
    };
    const auto number = parse_decimal(cell.said->text);
    const decltype(last) now{distance(false), distance(true),
                             number ? std::optional(*number - static_cast<double>(cells)) : std::nullopt};
    const auto stays = [&](std::size_t i) { return now.at(i) && now.at(i) == last.at(i); };
    in_step += stays(0) || stays(1) || stays(2) ? 1 : 0;
    last = now;
  }
  // It numbers the rows, or spells their addresses in another way.
  bool only_counts() const {
    return different.size() >= 4 && in_step * 10 >= (cells - 1) * 8 && different.size() > cells / 16;
  }
  // Each row has its own, or all have the same.
  bool holds_names() const {
    return cells >= 8 && (different.size() * 10 >= rows * 9 || (different.size() == 1 && cells == rows));
  }
};

class Row {
 public:
  explicit Row(Draft& draft) : draft_(draft) {
    const auto title = std::ranges::find_if(draft.cells, [](const Cell& cell) { return cell.is("title"); });
    title_ = title == draft.cells.end() ? nullptr : title->said;
    if (title_ != nullptr) add_words(title_words_, title_->text);
    if (title_ != nullptr) lower_title_ = text::lower_case(title_->text);
    add_words(words_of_titles_, draft.both_titles());
  }

  void account_for(const Cell& cell, const UnreadColumn* unread) {
    if (!cell.is_shared() && mentions("unread", tokens_of(cell.said->text)))
      return draft_.assume(fmt::format("It can be read, though {} says otherwise.", cell.quoted()));
    if (!is_telling(cell, unread)) return;
    const auto* what = draft_.is_number() ? "scale or type" : draft_.kind == map::Kind::state ? "codes" : "polarity";
    const auto name = name_of(*cell.column);
    draft_.assume(fmt::format("{} is not {}, and may change the {}.", cell.quoted(),
                              unread != nullptr ? "read" : "understood", what),
                  unread != nullptr ? fmt::format("--column 'MEANING={0}' or --column 'ignore={0}'", name) : "");
  }

 private:
  bool is_telling(const Cell& cell, const UnreadColumn* unread) const {
    const auto& said = *cell.said;
    if (cell.is_shared()) return false;
    if (unread != nullptr) return is_telling_unread(cell, *unread);
    if (said.unsure) return true;
    const auto role = role_of(cell.column->meaning);
    if (cell.is("category") && draft_.kind == map::Kind::alarm && is_open() &&
        (is_foreign(said.text, 1) || has_word("normal", said.text)))
      return true;
    if (role == Role::title) return is_telling_title(said);
    if (cell.is("active"))
      return draft_.is_number() || !draft_.polarity_is_stated || (!said.is_whole() && said.text.size() > 1);
    // The steps have marked what they could not read in their own columns, but for text beside a unit's codes.
    const bool remark_for_a_unit = cell.is("unit") && (!said.codes.empty() || draft_.is_bit());
    if ((role != Role::remark && !remark_for_a_unit) || cell.is("offset")) return false;
    if (cell.is("access") && (is_word("yes", said.text) || is_word("no", said.text))) return false;
    // An alarm that is 1 by default
    if (draft_.kind == map::Kind::alarm && said.text == "1" && is_word("default", cell.column->heading))
      return is_open();
    // "Same as above"
    if (said.text == "\"" || mentions("ditto", said.rest)) return true;
    if (is_foreign(said.text, draft_.factor == 1 ? 1 : 2) && has_strange_word(said) && draft_.kind != map::Kind::state)
      return true;
    return has_cue(said, true) || has_figure(said) || ((is_open() || !said.scales.empty()) && has_strange_word(said)) ||
           has_telling_label(said);
  }

  bool is_telling_title(const Statement& said) const {
    const bool explains = &said != title_;
    const auto is_telling_figure = [&](const Token& token) {
      if (token.text == "=") return true;
      if (!token.is_number() || token.ends_a_name) return false;
      const bool like_a_scale = token.number == 0 || token.number >= 10 || !draft_.is_number();
      return (!token.is_whole_number() && draft_.is_number()) ||
             (explains && like_a_scale && !title_words_.contains(token.text) && !names_a_part(said, token));
    };
    // "Energy Lo"
    const bool half =
        draft_.kind == map::Kind::measurement && said.rest.size() > 1 && is_word("half", said.rest.back().text);
    return half || has_cue(said, explains) || std::ranges::any_of(said.rest, is_telling_figure) ||
           has_telling_aside(said.text) || names_another_unit(said.rest);
  }

  // "Power in watts", beside the unit kW. In a title, "min" and a lone letter are seldom units.
  bool names_another_unit(const Tokens& words) const {
    const auto own = map::find_unit(draft_.unit).quantity;
    for (std::size_t at = 0; at < words.size() && own != map::Quantity::other; ++at) {
      const auto found = match("unit", words, at);
      if (!found || found.unit == draft_.unit) continue;
      const bool is_said = words.size() == 1 || (at > 0 && words[at - 1].text == "in");
      const bool is_unusual = own != map::Quantity::time && (words[at].text.size() > 1 || found.end > at + 1);
      const auto quantity = found.unit == "K" ? map::Quantity::temperature : map::find_unit(found.unit).quantity;
      if (quantity == own && (is_said || is_unusual)) return true;
    }
    return false;
  }

  // "Temperature (offset 40)", "Temperature +40", "Leak (Öffner)"
  bool has_telling_aside(const std::string& title) const {
    const auto aside = read_statement(split_brackets(title).second, Role::remark);
    const auto plus = title.rfind('+');
    const bool adds = plus != std::string::npos && parse_decimal(tidy(title.substr(plus + 1))) >= 10;
    const bool has_number = std::ranges::any_of(aside.rest, &Token::is_number);
    if (draft_.is_number() && (adds || (aside.has(Cue::number_hint) && has_number))) return true;
    if (draft_.is_number()) return draft_.may_hide_a_scale() && is_foreign(aside.text, 1);
    return is_open() && (is_foreign(aside.text, 1) || aside.has(Cue::polarity_hint));
  }

  // The 2 of "compressor 2" in a second title.
  static bool names_a_part(const Statement& said, const Token& token) {
    return &token != said.rest.data() && token.number > 0 && token.number < 10 && is_plain(*(&token - 1));
  }

  bool is_telling_unread(const Cell& cell, const UnreadColumn& column) const {
    const auto& said = *cell.said;
    const bool nothing = said.text == "0" ? draft_.is_number() : is_word("no", said.text);
    if (column.only_counts() || nothing) return false;
    // A column of labels for each of a bit's values
    const auto is_a_value = [](const Token& token) { return token.text == "0" || token.text == "1"; };
    if (draft_.is_bit() && is_open() && std::ranges::any_of(tokens_of(cell.column->heading), is_a_value)) return true;
    const bool other_table = !said.tables.empty() && std::ranges::count(said.tables, draft_.table) == 0;
    const bool other_unit = !said.unit.empty() && said.unit != draft_.unit && said.is_whole();
    if (said.type != DataType{} || !said.scales.empty() || !said.codes.empty() || said.active || other_table ||
        other_unit)
      return true;
    if (is_word("yes", said.text) || !read_statement(cell.column->heading, Role::title).cues.empty()) return true;
    if (draft_.factor == 1 && draft_.is_number() && !column.holds_names() && is_foreign(said.text, 1)) return true;
    return has_cue(said, true) || has_figure(said) ||
           (!column.holds_names() && (is_open() || (draft_.is_number() && draft_.unit.empty())) &&
            has_strange_word(said));
  }

  // Whether no column has said what a remark could.
  bool is_open() const {
    if (draft_.is_number()) return !draft_.factor && !(draft_.is_float() && draft_.unit_is_stated);
    return draft_.kind != map::Kind::state && !draft_.polarity_is_stated;
  }

  bool has_cue(const Statement& said, bool with_hints) const {
    return std::ranges::any_of(said.cues, [&](const auto& cue) {
      const bool counts = with_hints && lower_title_.find(cue.second) == std::string::npos;
      switch (cue.first) {
        case Cue::scale: return draft_.is_number();
        case Cue::type: return !draft_.is_bit();
        case Cue::polarity: return true;
        case Cue::number_hint: return counts && draft_.is_number();
        case Cue::polarity_hint: return counts && !draft_.is_number() && is_open();
        default: return false;
      }
    });
  }

  bool has_figure(const Statement& said) const {
    return std::ranges::any_of(said.rest, [&](const Token& token) {
      if (token.is_word()) return false;
      return token.is_number() ? !token.ends_a_name && (said.rest.size() == 1 || !words_of_titles_.contains(token.text))
                               : true;
    });
  }

  bool has_strange_word(const Statement& said) const {
    return std::ranges::any_of(said.rest, [&](const Token& token) {
      return token.is_word() && !is_plain(token) && !words_of_titles_.contains(token.text);
    });
  }

  // A last label runs to the end of its cell: "1=Alarm (inverted on model B)".
  bool has_telling_label(const Statement& said) const {
    if (said.codes.empty() || draft_.kind == map::Kind::state) return false;
    const auto label = read_statement(said.codes.back().second, Role::title);
    const std::size_t longest_label = has_chinese(label.text) ? 8 : 3;
    return has_cue(label, false) || (label.rest.size() > longest_label && has_strange_word(label));
  }

  Draft& draft_;
  const Statement* title_ = nullptr;
  std::string lower_title_;
  Words title_words_;      // of the first title
  Words words_of_titles_;  // in both languages
};

}  // namespace

void mark_what_is_left(std::vector<Draft>& drafts) {
  std::map<const Column*, UnreadColumn> unread;
  const Entry* last = nullptr;
  std::size_t rows = 0;
  for (const auto& draft : drafts) {
    if (std::exchange(last, draft.entry) == draft.entry) continue;
    if (draft.entry->below_headings) rows = 0;
    ++rows;
    for (const auto& cell : draft.cells) {
      if (!cell.is("unread")) continue;
      unread[cell.column].add(draft, cell);
      unread[cell.column].rows = rows;
    }
  }
  for (auto& draft : drafts) {
    if (!draft.is_used()) continue;
    if (!draft.entry->doubt.empty()) draft.assume(draft.entry->doubt, "--header-row");
    Row row(draft);
    for (const auto& cell : draft.cells) row.account_for(cell, cell.is("unread") ? &unread[cell.column] : nullptr);
  }
}

}  // namespace cooling::commission::import
