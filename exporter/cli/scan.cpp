#include "exporter/cli/scan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "drivers/modbus/port_holders.hpp"
#include "drivers/text/text_file.hpp"
#include "exporter/cli/address_list.hpp"
#include "exporter/cli/agent/agent_commands.hpp"
#include "exporter/cli/listening.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"
#include "exporter/cli/text_table.hpp"
#include "exporter/commission/overheard_units.hpp"
#include "exporter/commission/scanner.hpp"
#include "exporter/commission/suggested_config.hpp"

namespace cooling::cli {
namespace {

using namespace std::chrono_literals;
using commission::FoundUnit;
using commission::ScanResult;
using modbus::Parity;
using modbus::Transport;

constexpr std::size_t longest_bus_name = 60;

// The given settings, then the others from the most usual on.
std::vector<modbus::LineSettings> settings_to_try(const ScanOptions& options) {
  const auto& given = options.connection.line;
  std::vector all{given};
  if (!options.try_settings) return all;
  constexpr std::array<std::pair<Parity, int>, 4> forms{
      {{Parity::none, 1}, {Parity::even, 1}, {Parity::odd, 1}, {Parity::none, 2}}};
  for (const auto& bauds : {std::vector{9600, 19200}, std::vector{4800, 38400, 2400, 1200, 57600, 115200}}) {
    for (const auto& [parity, stop_bits] : forms) {
      for (const int baud : bauds) {
        if (const modbus::LineSettings line{baud, parity, stop_bits, given.rs485}; line != given) all.push_back(line);
      }
    }
  }
  return all;
}

// "9600 8N1"
std::string line_text(const modbus::LineSettings& line) {
  return fmt::format("{} 8{}{}", line.baud, "NEO"[static_cast<int>(line.parity)], line.stop_bits);
}

Rows asking_rows(const commission::Asking& asking) {
  Rows rows{{"", fmt::format("asked {} times in {} different reads{}", asking.requests, asking.reads,
                             asking.round ? fmt::format(", every {:.1f} s", seconds(*asking.round)) : "")}};
  if (!asking.unasked_alarms.empty())
    rows.push_back({"", fmt::format("alarms that are never asked for: {}", fmt::join(asking.unasked_alarms, ", "))});
  return rows;
}

std::string evidence_text(const FoundUnit& unit) {
  constexpr std::size_t most_shown = 12;
  const auto verdict = unit.recognised() ? std::vector{unit.matches.front().map->name} : trouble_text(unit);
  auto rows = unit.asking ? asking_rows(*unit.asking) : Rows{};
  const auto rows_before = rows.size();
  for (const auto& line : std::span(verdict).subspan(1)) rows.push_back({"", line});
  for (const auto& match : unit.matches) {
    const auto shown = std::span(match.evidence).last(std::min(match.evidence.size(), most_shown));
    if (rows.size() == rows_before) {
      rows.push_back({"", fmt::format("seen: {}", fmt::join(shown, ", "))});
    } else {
      rows.push_back({"", fmt::format("{} fits too", match.map->name)});
    }
    for (const auto& doubt : match.doubts) rows.push_back({"", "but " + doubt});
  }
  for (const auto& misfit : unit.misfits) {
    if (!unit.recognised() && &misfit != unit.nearest())
      rows.push_back({"", fmt::format("not {}: {}", misfit.map->name, misfit.objections.front())});
  }
  return text_table({{fmt::format("address {}: {}", unit.address, verdict.front())}}) + text_table(rows);
}

std::string advice_text(const ScanResult& result, const modbus::Port& port, bool tried_settings) {
  const auto& miss = result.last_miss;
  std::string text = "No unit answered. In the order of likelihood:\n";
  if (const auto other = other_user_of(port)) text += fmt::format("  - {}\n", other->en());
  if (miss.outcome == modbus::Outcome::link)
    text += "  - The gateway hangs up at each request: it may expect another protocol, or have another client.\n";
  if (miss.outcome == modbus::Outcome::gateway) {
    text += fmt::format(
        "  - The gateway is reached, and answers {}. {}\n", describe(miss),
        miss.exception == 10 ? "Check its routing of unit ids to serial ports." : "Look at its serial side.");
  }
  text += "  - Swap the A and B wires: makers disagree on which is +. It does no harm.\n";
  if (port.transport != Transport::serial) {
    text += "  - Set the gateway's own baud rate and parity to the units'; --baud does not change them.\n";
    if (miss.outcome != modbus::Outcome::gateway)
      text += "  - A gateway that converts to Modbus TCP is tcp://, a transparent one rtu+tcp://. Try the other.\n";
  } else if (!tried_settings) {
    text += fmt::format("  - Is the unit set to {}? Read its panel, or add --try-settings.\n", line_text(result.line));
  }
  text += fmt::format("  - Is its address among {}? Try --addresses {}-255.\n",
                      commission::addresses_text(result.tried), port.transport == Transport::tcp ? 0 : 1);
  text += "  - Is Modbus enabled on its panel, and its RS-485 card fitted? Some need a power cycle after a change.\n";
  text += "  - Connect the signal ground, and terminate a long line with 120 ohms at both ends.\n";
  text += "  - A slow unit or network needs a longer --timeout.\n";
  return text;
}

bool has_answer(const ScanResult& result) {
  return std::ranges::any_of(result.units, [](const auto& entry) {
    const auto condition = entry.second.condition;
    return condition != FoundUnit::Condition::garbled && condition != FoundUnit::Condition::misfit;
  });
}

ScanResult scan_bus(Connection& connection, const commission::Maps& maps, commission::ScanPlan plan) {
  try {
    connection.listen_first();
  } catch (const commission::BusLost& lost) {
    return {.cut_short = lost.what()};
  }
  const bool terminal = isatty(STDERR_FILENO) != 0;
  const auto show = [terminal](const std::string& text) {
    fmt::print(stderr, "{}{}", terminal ? "\r\033[K" : "", text);
  };
  plan.on_address = [&](std::uint8_t address) { show(terminal ? fmt::format("address {}… ", address) : ""); };
  plan.on_unit = [&](const FoundUnit& unit) { show(evidence_text(unit)); };
  auto result = scan(connection.bus(), maps, plan);
  show("");
  return result;
}

int conclude(const ScanResult& result, const ScanOptions& options, const modbus::Port& port) {
  if (result.echo) fmt::print(stderr, "The adapter echoes requests, so its bus needs echo = true.\n");
  if (!result.units.empty()) {
    fmt::print(stderr, "Addresses in use: {}. Units recognised: {}.\n", result.units.size(), result.recognised());
    print_output(suggested_config(result, options.name, port));
  }
  if (!result.cut_short.empty()) {
    print_error("the scan did not finish: " + result.cut_short);
  } else if (result.units.empty()) {
    fmt::print(stderr, "{}", advice_text(result, port, options.try_settings));
  }
  return result.recognised() > 0 && result.cut_short.empty() ? 0 : 1;
}

int scan_by_listening(const ScanOptions& options, const commission::Maps& maps, const modbus::Port& port) {
  if (options.addresses != usual_addresses)
    throw UsageError("--listen lists every address that it hears; leave out --addresses");
  Listening listening(options.connection);
  fmt::print(stderr, "Listening on {}. Nothing is sent; Ctrl-C stops.\n", port.text());
  listening.find_settings();
  if (port.transport == Transport::serial && !listening.interrupted())
    fmt::print(stderr, "The line runs at {}. Waiting for the master's rounds.\n", line_text(listening.line()));
  listening.listen_enough();
  auto result = overheard_findings(listening.bus(), maps, listening.line());
  if (listening.bus().has_ended())
    result.cut_short = listening.interrupted() ? "interrupted" : port.text() + " hung up";
  if (result.units.empty() && result.cut_short.empty())
    throw std::runtime_error(listening.bus().why_no_requests().en());
  for (const auto& entry : result.units) fmt::print(stderr, "{}", evidence_text(entry.second));
  const int code = conclude(result, options, port);
  return listening.interrupted() ? interrupted_exit_code : code;
}

}  // namespace

int run_scan(const ScanOptions& options) {
  if (options.name.empty() || options.name.size() > longest_bus_name || !text::code_points(options.name))
    throw UsageError(fmt::format("--name is from 1 to {} bytes of UTF-8", longest_bus_name));
  if (snmp::names_agent(options.connection.port)) return run_agent_scan(options);
  const auto port = port_of(options.connection);
  commission::ScanPlan plan{parse_addresses(options.addresses, port.transport == Transport::tcp)};
  // A unit with Modbus TCP of its own may answer at no other id.
  if (port.transport == Transport::tcp && options.addresses == usual_addresses) plan.fallback = {255, 0};
  if (options.try_settings && port.transport != Transport::serial)
    throw UsageError("--try-settings is for a serial port; a gateway's baud rate is set on the gateway");
  auto catalog = open_catalog(options.maps_folder);
  commission::Maps maps;
  for (const auto& name : catalog.names()) maps.push_back(find_map(catalog, name));
  std::erase_if(maps, [](const auto& map) { return map->agent.has_value(); });
  // A gateway reports a missing unit after a timeout of its own, so ours must be longer.
  const auto timeout = options.connection.timeout.value_or(port.transport == Transport::tcp ? 1s : 300ms);

  hold_signals();
  if (options.connection.listen_only) return scan_by_listening(options, maps, port);
  ScanResult result;
  std::optional<ScanResult> garbled;
  auto attempt = options.connection;
  for (const auto& line : settings_to_try(options)) {
    attempt.line = line;
    std::optional<Connection> connection;
    try {
      connection.emplace(attempt, timeout);
    } catch (const std::runtime_error& error) {
      if (line == options.connection.line) throw;
      fmt::print(stderr, "Skipping {}: {}\n", line_text(line), error.what());
      continue;
    }
    fmt::print(stderr, "Scanning {} at {}, addresses {}. Nothing is written; Ctrl-C stops.\n", port.text(),
               line_text(line), options.addresses);
    result = scan_bus(*connection, maps, plan);
    if (has_answer(result) || !result.cut_short.empty()) break;
    if (Connection::interrupted()) {
      result.cut_short = "interrupted";
      break;
    }
    if (!garbled && !result.units.empty()) garbled = result;
  }
  if (garbled && result.units.empty() && result.cut_short.empty()) result = *garbled;
  const int code = conclude(result, options, port);
  return Connection::interrupted() ? interrupted_exit_code : code;
}

}  // namespace cooling::cli
