// The flags of the commands that list maps, make one, or write files from them.
#include "exporter/cli/flags/commands.hpp"
#include "exporter/cli/flags/flags_page.hpp"
#include "exporter/cli/generate.hpp"
#include "exporter/cli/import.hpp"
#include "exporter/cli/list_maps.hpp"

namespace cooling::cli::flags {
namespace {

void add_maps(CLI::App& app, Action& action) {
  auto [command, options] = add_command(app, action, "maps", "List the maps, or the points of one", run_maps);
  command.add_option("map", options.map, "The map whose points to list");
  add_maps_folder(command, options.maps_folder);
}

void add_import(CLI::App& app, Action& action) {
  auto [command, all] =
      add_command(app, action, "import", "Make a map from a vendor's point list in CSV, TSV or xlsx", run_import);
  auto& options = all.reading;
  command.add_option("file", all.file, "The point list")->required();
  command.add_option("--title", options.title, "The model's name; the file's by default");
  command.add_option("--equipment", options.equipment, "What the model is")
      ->check(CLI::IsMember(std::vector<std::string>(map::equipment_names.begin(), map::equipment_names.end())))
      ->capture_default_str();
  command.add_option("--sheet", options.sheet, "Only the sheet of this name or number");
  command.add_option("--device", options.device, "Only the rows of this device");
  command.add_option("--header-row", options.header_row, "The row of the headings")->type_name("ROW");
  command
      .add_option("--column", options.columns, "What a column means, such as address=B or title=Name; may be repeated")
      ->type_name("MEANING=COLUMN")
      ->allow_extra_args(false);
  command.add_option("--type", options.types, "What a type means, such as GK4=float32, or that of rows without one")
      ->type_name("[SPELLING=]TYPE")
      ->allow_extra_args(false);
  command.add_option("--numbering", options.numbering, "How the table spells wire address 0")
      ->check(CLI::IsMember({0, 1, 40000, 40001, 400000, 400001}));
  command.add_option("--table", options.table, "The table of all rows")
      ->check(CLI::IsMember({"coil", "discrete", "input", "holding"}));
  command.add_option("--scale", options.scale, "What a scale such as 10 does to the raw value")
      ->check(CLI::IsMember({"divide", "multiply"}));
  command.add_option("--word-order", options.word_order, "Of values of 32 and 64 bits")
      ->check(CLI::IsMember({"abcd", "cdab", "badc", "dcba"}));
  command.add_flag("--hex", options.hexadecimal, "Addresses are hexadecimal, though unmarked");
  command.add_flag("--byte-addressed", options.byte_addressed, "Addresses count bytes");
  command.add_flag("--ignore-notes", options.ignore_notes, "The notes around the table change nothing");
}

void add_generate(CLI::App& app, Action& action) {
  auto [command, options] =
      add_command(app, action, "generate", "Write alert rules, dashboards, templates and reference pages for every map",
                  run_generate);
  options.flags_page = [&app] { return flags_page(app); };
  command.add_option("what", options.only, "What to write; all but prometheus-operator by default")
      ->check(CLI::IsMember(generator_names()));
  command.add_option("--output", options.output, "The folder to write under")->type_name("DIR")->required();
  add_language(command, options.language, "The language of titles");
  add_maps_folder(command, options.maps_folder);
}

}  // namespace

void add_map_commands(CLI::App& app, Action& action) {
  add_maps(app, action);
  add_import(app, action);
  add_generate(app, action);
}

}  // namespace cooling::cli::flags
