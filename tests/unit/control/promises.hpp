// The five promises of docs/writes.md, checked against what the model's units really did. Nothing here looks inside the
// sequencer or uses its guards.
#pragma once

#include <stdexcept>

#include "exporter/control/actions.hpp"
#include "tests/unit/control/model_unit.hpp"

namespace cooling::control::model {

struct BrokenPromise : std::runtime_error {
  BrokenPromise(int promise, const std::string& how)
      : std::runtime_error("promise " + std::to_string(promise) + " is broken: " + how) {}
};

using Units = std::array<ModelUnit, units>;

// What a client asks. The name is looked up in the configuration of the moment.
struct Wish {
  std::size_t name = 0;
  Point point = power;
  int value = 0;
  bool dry_run = false;
};

class Promises {
 public:
  // In a miswired room a name does not say which unit gets a write, so only the first promise can hold.
  Promises(const Units& room, bool miswired) : room_(room), miswired_(miswired) {}

  // Gives the write's number, which is its id.
  std::size_t asked(const Wish& wish, const config::Config& config);
  void logged(std::size_t number) { writes_[number].logged = true; }
  // Just before the unit gets the frame.
  void sending(std::size_t number, std::size_t unit, const modbus::Request& frame, const config::Config& config);
  void taken(std::size_t number);
  // A read of the unit has reached the sequencer.
  void was_read(std::size_t unit, const source::Values& values);
  void answered(const action::Answer& answer);
  void crashed();
  void set_maintenance(std::size_t name, bool begins) { in_maintenance_.at(name) = begins; }
  // The unit that a device leads to.
  std::array<std::size_t, units> wiring{0, 1, 2};
  void touched_at_panel(std::size_t unit);

  // After each step. `idle` says that no bus and no disk has anything left to do.
  void step(const config::Config& config, bool disk_full, bool idle);
  void all_quiet() const;

 private:
  struct Asked {
    Wish wish;
    std::size_t unit = 0;
    bool logged = false;
    bool sent = false;
    bool taken = false;
    bool refused = false;
    bool over = false;
    bool succeeded = false;
    bool out_of_order = false;
    bool void_by_panel = false;
    bool met_a_fault = false;   // a read after its frame found the unit tripped
    bool seen_last = false;     // the latest read showed the value
    bool seen_after = false;    // and came after the frame
    bool seen_stopped = false;  // by any read since it was asked for
    bool seen_running = false;
    bool hindered = false;                  // by a silent unit, a full disk, maintenance or the configuration
    std::array<bool, units> could_count{};  // the unit kept cooling at some time since, and we did not stop it
    bool is_on() const { return wish.point == power && wish.value == 1 && !wish.dry_run; }
  };
  void expect(bool holds, int promise, std::size_t write, const char* otherwise) const;
  bool is_allowed(const Asked& write, const config::Config& config) const;
  void check_interlocks(const Asked& write, const config::Config& config) const;
  bool may_wait(std::size_t number) const;
  bool is_repeated(std::size_t number) const;
  void check_outcome(std::size_t unit, Point point) const;

  const Units& room_;
  bool miswired_;
  std::array<bool, units> in_maintenance_{};  // by name
  std::vector<Asked> writes_;
};

}  // namespace cooling::control::model
