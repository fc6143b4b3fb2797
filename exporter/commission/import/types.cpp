// How wide each number is, whether it has a sign, and the order of its words.
#include <fmt/format.h>

#include <set>

#include "exporter/commission/import/draft.hpp"
#include "exporter/commission/import/words.hpp"

namespace cooling::commission::import {
namespace {

// What the user has said with --type: by a spelling in the table, or under "" for rows without a known type.
std::map<std::string, DataType> given_types(const Options& options) {
  std::map<std::string, DataType> types;
  for (const auto& choice : options.types) {
    const auto sign = choice.rfind('=');
    const auto said = read_statement(tidy(choice.substr(sign + 1)), Role::type);
    if (!said.is_whole() || !said.type.width)
      throw Stop("--type takes TYPE or SPELLING=TYPE, with a type such as int16, uint32 or float32");
    types[sign == std::string::npos ? "" : tidy(choice.substr(0, sign))] = said.type;
  }
  return types;
}

bool is_length(const Cell& cell) { return (cell.is("length") || cell.is("bytes")) && parse_decimal(cell.said->text); }

// In bits, by the columns of lengths or by a range of addresses.
std::optional<double> stated_length(const Draft& draft, const Options& options) {
  if (const auto cell = std::ranges::find_if(draft.cells, is_length); cell != draft.cells.end())
    return parse_decimal(cell->said->text).value_or(0) * (cell->is("bytes") ? 8 : 16);
  if (draft.address.last == draft.address.number) return std::nullopt;
  return (draft.address.last - draft.address.number + 1.0) * (options.byte_addressed ? 8 : 16);
}

class TypeReader {
 public:
  TypeReader(const std::vector<Draft>& drafts, const Options& options)
      : options_(options), given_(given_types(options)) {
    for (const auto& draft : drafts) {
      if (draft.address.digits > 0) places_.emplace(draft.table, draft.address.number);
    }
    for (const auto& draft : drafts) {
      if (has_row_at(draft, options.byte_addressed ? 2 : 1)) narrow_spellings_.insert((*draft.entry)["type"]);
    }
  }

  void read(Draft& draft) const {
    auto type = stated_type(draft);
    if (type.is_text) draft.declined = "it is text, not a number";
    if (holds_bits(draft.table) && type.is_float == true)
      draft.declined = "a coil or discrete input cannot hold a float";
    if (draft.address.bits && (type.width > 16U || type.is_float == true))
      draft.assume("The bit number is of the first register, though the type is wider.");
    if (draft.is_bit() && draft.address.bits && draft.address.bits->first == 8 && type.width == 8U)
      draft.assume("One bit, though its type and bit number may mean the high byte.");
    if (!draft.is_used() || holds_bits(draft.table) || draft.address.bits) return;
    if (type.width == 1U) type = {.width = 16, .is_signed = false};
    const double width = width_of(draft, type);
    if (width != 8 && width != 16 && width != 32 && width != 64)
      draft.declined = fmt::format("no number is {} bits long", width);
    const bool is_float = type.is_float.value_or(false);
    const auto is_signed = sign_of(draft, type);
    draft.sign_unknown = !is_signed && !is_float && !type.is_bcd && width > 8;
    draft.type = fmt::format("{}{}",
                             is_float                                 ? "float"
                             : is_signed.value_or(draft.sign_unknown) ? "int"
                                                                      : "uint",
                             width);
    draft.bcd = type.is_bcd;
    if (width >= 32) return read_order(draft, type);
    if (type.order == "badc" || type.order == "dcba")
      draft.assume("The high byte comes first, though its type or byte order says otherwise.");
  }

 private:
  bool has_row_at(const Draft& draft, unsigned distance) const {
    return places_.contains({draft.table, draft.address.number + distance});
  }

  // The row's own cells together; a section's heading only fills in what they leave open.
  DataType stated_type(Draft& draft) const {
    DataType type;
    const auto fallback = given_.find("");
    for (const auto& cell : draft.cells) {
      if (!is_heeded(cell) || cell.is_shared() || is_length(cell) ||
          (cell.is("order") && is_word("no", cell.said->text)))
        continue;
      const auto& said = *cell.said;
      const bool of_types = role_of(cell.column->meaning) == Role::type;
      if (const auto given = given_.find(said.text); of_types && given != given_.end()) {
        type.add(given->second);
      } else if (cell.is("signed") && (is_word("yes", said.text) || is_word("no", said.text))) {
        type.add({.is_signed = is_word("yes", said.text)});
      } else if (of_types && !said.is_whole() && fallback != given_.end() && !cell.is("order")) {
        type.add(fallback->second);
      } else if (!cell.is("order") || options_.word_order.empty()) {
        type.add(said.type);
        if (of_types && !said.is_whole()) mark_unknown(draft, cell);
      }
    }
    if (type.contradicts_itself) draft.assume("Its cells give different types, and the first is taken.");
    if (!type.width && !type.is_float.value_or(false) && fallback != given_.end()) type.add(fallback->second);
    for (const auto& cell : draft.cells) {
      if (cell.is_shared()) add_shared(draft, type, cell);
    }
    return type;
  }

  static void mark_unknown(Draft& draft, const Cell& cell) {
    draft.assume(fmt::format("The type {} is not understood{}.", cell.quoted(),
                             draft.is_bit() ? ", and may change the polarity" : ""),
                 cell.is("order") ? "--word-order" : fmt::format("--type '{}=TYPE'", shortened(cell.said->text, 40)));
  }

  void add_shared(Draft& draft, DataType& type, const Cell& cell) const {
    const auto& shared = cell.said->type;
    const bool wide = type.width > 16U || type.is_float == true;
    const bool other_order = !shared.order.empty() && shared.order != (type.order.empty() ? "abcd" : type.order) &&
                             (wide || shared.order != "abcd");
    if (other_order && options_.word_order.empty() && !draft.is_bit())
      draft.assume(fmt::format("{} may give another word order or order of bytes.", cell.quoted()),
                   wide ? "--word-order" : "");
    if (type.width || type.is_float || draft.is_bit() || (!shared.width && !shared.is_float)) return;
    if (shared.width > 16U || shared.is_float == true)
      draft.assume(fmt::format("{} may give another type.", cell.quoted()), "--type");
  }

  double width_of(Draft& draft, DataType& type) const {
    const auto length = stated_length(draft, options_);
    if (type.is_float == true && type.width.value_or(static_cast<unsigned>(length == 16 ? 16 : 32)) == 16) {
      type.is_float = false;
      draft.assume("The type is a scaled whole number; the table calls it a float, but gives it one register.");
    }
    const bool is_float = type.is_float.value_or(false);
    const bool shares_a_word = options_.byte_addressed && (draft.address.number % 2 == 1 || has_row_at(draft, 1));
    double width = type.width ? *type.width : length.value_or(is_float ? 32 : shares_a_word ? 8 : 16);
    // A column of lengths may count bytes or bits without saying so.
    if (length && *length != width && *length != 2 * width && *length != 16 * width && width >= 16)
      draft.declined = fmt::format("its type has {} bits and its length {}", width, *length);
    if (!type.width && length && width > 16 && (!is_float || width > 32))
      draft.assume(fmt::format("Its type has {} bits, by its length.", width), "--type");
    // "int" has 16 bits where one such row is followed by the next address.
    const auto& spelling = (*draft.entry)["type"];
    draft.width_unknown = !type.width && !length && !is_float && !shares_a_word &&
                          (spelling.empty() ? !has_row_at(draft, 1) : !narrow_spellings_.contains(spelling));
    if (width == 8 && !options_.byte_addressed) {
      width = 16;
      draft.assume("Its type is a byte, which fills its register.");
    }
    const bool crowded = has_row_at(draft, options_.byte_addressed ? 2 : 1) ||
                         (!type.width && !length && narrow_spellings_.contains(spelling));
    if (width > 16 && crowded)
      draft.assume(fmt::format("Its type has {} bits, though such rows lie only one register apart.", width));
    return width;
  }

  static std::optional<bool> sign_of(Draft& draft, const DataType& type) {
    auto is_signed = type.is_signed ? type.is_signed : type.usually_signed;
    if (!is_signed && draft.entry->has_sign_column && (*draft.entry)["signed"].empty()) is_signed = false;
    for (const auto& cell : draft.cells) {
      if (!is_heeded(cell) || cell.is_shared() || cell.said->ranges.empty() || cell.said->ranges[0].min >= 0) continue;
      if (is_signed == false && type.is_float != true)
        draft.assume(fmt::format("Unsigned and without an offset, though {} goes below 0.", cell.quoted()));
      if (!is_signed) is_signed = true;
    }
    return is_signed;
  }

  void read_order(Draft& draft, const DataType& type) const {
    draft.word_order = !options_.word_order.empty() ? options_.word_order : type.order.empty() ? "abcd" : type.order;
    if (options_.word_order.empty() && (type.order.empty() || type.order_unsure))
      draft.assume(fmt::format("The word order is {}.", draft.word_order), "--word-order");
  }

  const Options& options_;
  std::map<std::string, DataType> given_;
  std::set<std::pair<modbus::Table, std::uint32_t>> places_;
  std::set<std::string> narrow_spellings_;
};

}  // namespace

void read_types(std::vector<Draft>& drafts, const Options& options) {
  const TypeReader reader(drafts, options);
  for (auto& draft : drafts) {
    if (draft.is_used()) reader.read(draft);
  }
}

}  // namespace cooling::commission::import
