// Goes through a bus's addresses, and holds each unit that answers against every map.
#pragma once

#include "exporter/cli/read/dialogue.hpp"
#include "exporter/cli/scan/recognise.hpp"

namespace cooling::cli {

using Maps = std::vector<std::shared_ptr<const map::Map>>;

struct FoundUnit {
  // `garbled` and `twins` are both what two units on one address look like.
  enum class Condition : std::uint8_t { answers, garbled, twins, unfinished };

  std::uint8_t address = 0;
  Condition condition = Condition::unfinished;
  std::vector<Match> matches;  // the maps that fit, the best first
  std::vector<Match> misfits;
  Duration slowest{};  // to start answering
};

class Scanner {
 public:
  using Report = std::function<void(const FoundUnit&)>;

  Scanner(ReadOnlyBus& bus, Maps maps, Report report);

  // Throws `BusLost`; `units` then holds what was found so far.
  void scan(const std::vector<std::uint8_t>& addresses, const std::function<void(std::uint8_t)>& on_address = {});

  const std::map<std::uint8_t, FoundUnit>& units() const { return units_; }
  const std::vector<std::uint8_t>& tried() const { return tried_; }

 private:
  enum class Sign : std::uint8_t { none, noise, answer };
  Sign knock(Dialogue& unit, bool patiently);
  void visit(Dialogue& unit, bool heard_late);
  void identify(Dialogue& unit, FoundUnit& found);
  bool is_error_bytes(modbus::ByteView bytes) const;
  static void rank(std::vector<Match>& matches);

  ReadOnlyBus& bus_;
  Maps maps_;
  Report report_;
  modbus::Quirks quirks_;  // the most that any map asks for
  std::vector<modbus::Read> knocks_;
  std::map<std::uint8_t, FoundUnit> units_;
  std::vector<std::uint8_t> tried_;
};

}  // namespace cooling::cli
