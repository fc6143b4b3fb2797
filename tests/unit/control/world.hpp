// A sequencer with model buses, a model disk and model units around it. Each call is one step of a history, after which
// the promises are checked; a broken one is thrown.
#pragma once

#include "exporter/control/recovery.hpp"
#include "exporter/control/sequencer.hpp"
#include "tests/unit/control/promises.hpp"

namespace cooling::control::model {

class World {
 public:
  // Small, so that short histories fill a queue.
  static constexpr std::size_t queue_limit = 3;
  // Each bus, and the disk.
  static constexpr std::size_t lanes = buses + 1;

  // With a `story`, each step is told in it.
  World(Rooms& rooms, Make make, Setup setup, std::string* story = nullptr);

  void ask(const Wish& wish);
  // Takes a bus or the disk half an exchange or one line further. `choice` picks among a bus's waiting requests. False
  // when it has nothing to do.
  bool work(std::size_t lane, std::size_t choice = 0);
  // The same for the next lane that has work; when none has, waits for the sequencer. False when all writes are over.
  bool work_any();
  // Time passes while the buses are busy with polls.
  void stall(Duration time);
  void reload(Setup setup);
  // The exporter is killed, maybe in the middle of a line, and starts again.
  void crash(bool tears_a_line);
  void fill_disk(bool full);

  void set_pace(std::size_t unit, Pace pace);
  void set_habit(std::size_t unit, Habit habit);
  void set_silent(std::size_t unit, bool silent);
  void set_tripped(std::size_t unit, bool tripped);
  void set_broken(std::size_t unit, bool broken);
  void use_panel(std::size_t unit, bool on);
  void set_maintenance(std::size_t name, bool begins);
  // The adapters of the first and the third unit swap names, as the exporter restarts or while it has nothing to send.
  void swap_ports(bool with_restart);

  // Mends every fault, lets everything come to rest, and checks how it ended.
  void finish();

  const ModelUnit& unit(std::size_t number) const { return room_.at(number); }
  // By write; nothing until it is answered.
  const std::vector<std::optional<Outcome>>& outcomes() const { return outcomes_; }

 private:
  struct Delivery {
    Ticket ticket = 0;
    std::size_t unit = 0;
    std::variant<Reading, bus::RequestResult> result;
  };
  struct Bus {
    std::vector<action::Action> waiting;
    std::optional<Delivery> under_way;
  };
  struct Line {
    action::Action action;
    WallTime time;
  };

  template <class... Args>
  void note(const char* format, const Args&... args);
  WallTime wall_clock() const;
  std::size_t number_of(const config::Device& device) const;
  void pass(Duration time);
  void collect();
  void route(action::Action next);
  void begin(Bus& bus, const action::Read& read);
  void begin(Bus& bus, const action::Send& send);
  void deliver(const Delivery& delivery);
  void write_line();
  std::string log_text() const;

  Rooms& rooms_;
  Make make_;
  std::string* story_;
  std::shared_ptr<const config::Config> config_;
  std::optional<Sequencer> sequencer_;
  TimePoint now_{std::chrono::hours(100)};
  Units room_;
  Promises promises_;
  InMaintenance maintenance_;
  std::array<Bus, buses> buses_;
  std::size_t next_lane_ = 0;
  std::vector<action::Action> lines_waiting_;
  std::vector<Line> log_;
  std::vector<std::size_t> torn_after_;  // this many lines
  bool disk_full_ = false;
  std::vector<std::pair<Ticket, std::size_t>> audited_;  // with the write's number
  std::vector<std::optional<Outcome>> outcomes_;
};

}  // namespace cooling::control::model
