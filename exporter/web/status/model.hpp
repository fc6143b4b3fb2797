// The findings, buses, units and groups that the pages show. Nothing is judged here.
#pragma once

#include "exporter/site/watch.hpp"

namespace cooling::web::status {

using health::Condition;
using health::Finding;
using health::GroupCondition;

// A class of the style sheets, which gives a colour and a shape. The gravest first. What is `quiet` is not fine, but
// somebody knows.
enum class Tone : std::uint8_t { critical, down, warning, waiting, quiet, idle, good, info };

std::string_view name(Tone tone);
Tone tone_of(Condition condition);
Tone tone_of(const Finding& finding);
inline bool is_grave(Tone tone) { return tone < Tone::waiting; }

// Where a page lists a finding.
enum class Place : std::uint8_t {
  lead,
  watched,  // a trend whose delay is not over, which most often comes to nothing
  explained,
  quieted  // by maintenance or a shelf
};
Place place_of(const Finding& finding);

struct Bus {
  const config::Bus* configured = nullptr;
  const source::BusSnapshot* snapshot = nullptr;
  bool stalled = false;  // its worker hangs, so nothing refreshes the snapshot

  // Nothing while the bus works.
  std::optional<Condition> fault() const;
};

struct Unit {
  const config::Device* device = nullptr;
  const Bus* bus = nullptr;
  const health::Verdict* verdict = nullptr;
  const health::Suppression* maintenance = nullptr;
  std::vector<const Finding*> findings;  // those that lead, in their order
  Tone tone = Tone::good;
  health::Words condition;  // in the words that go with its tone

  const source::DeviceSnapshot& snapshot() const { return *bus->snapshot->devices[device->position]; }
  std::optional<double> value(std::size_t point) const;
  // Whether it reads stopped, though its condition names something else.
  bool is_also_stopped() const;
  // For sorting: hazards come first, then the gravest, and all that need no attention rank the same.
  int rank() const;
};

struct Group {
  const config::Group* settings = nullptr;
  const health::GroupVerdict* verdict = nullptr;
  std::vector<const Unit*> units;  // one for each member
  Tone tone = Tone::good;
};

// The whole site, in the order of its configuration. Its parts point at each other and into the state.
struct Model {
  explicit Model(const site::State& its_state);
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  const Finding* find(std::string_view id) const;

  const site::State& state;
  std::vector<Bus> buses;
  std::vector<Unit> units;
  std::vector<Group> groups;
  std::map<std::string_view, const Finding*> by_id;
};

// What one page covers: the whole site, or one room.
struct Scope {
  const Model& model;
  std::vector<const Unit*> units;        // in the configuration's order
  std::vector<const Group*> groups;      // the gravest first
  std::vector<const Bus*> buses;         // of its units
  std::vector<const Finding*> findings;  // about any of these, or about the exporter
  std::vector<const health::Suppression*> suppressions;
};

// An empty `room` takes everything.
Scope scope_of(const Model& model, const std::string& room);
Scope scope_of(const Model& model, const Unit& unit);

// The few points that a glance at a unit needs. The temperature that it exists to hold is first.
std::vector<std::size_t> main_readings(const Unit& unit);

}  // namespace cooling::web::status
