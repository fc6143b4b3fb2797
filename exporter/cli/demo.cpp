#include "exporter/cli/demo.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>
#include <random>

#include "drivers/sim/agent.hpp"
#include "exporter/cli/console.hpp"
#include "exporter/cli/demo_history.hpp"
#include "exporter/cli/demo_weak_unit.hpp"
#include "exporter/cli/report.hpp"
#include "exporter/cli/signals.hpp"
#include "exporter/config/load_config.hpp"

namespace cooling::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::pair<std::string_view, std::string_view>, 1> demo_room{{
#include "demo_room.inc"
}};

// Only its owner can enter it.
class ScratchFolder {
 public:
  ScratchFolder() {
    auto name = (fs::temp_directory_path() / "cooling-demo-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), "cannot make " + name);
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }

  fs::path write(const char* name, std::string_view content) const {
    auto file = path_ / name;
    std::ofstream(file) << content;
    fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
    return file;
  }

 private:
  fs::path path_;
};

std::string fresh_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

// It is added after the others share their room, since it cools only its own row.
void add_unit_with_card(const config::Config& config, sim::Line& line) {
  const auto& device = config.devices.back();
  line.add(sim::with_registers(*device.map), static_cast<std::uint8_t>(config.devices.size())).name = device.name;
}

std::string room_with_card_at(const snmp::Peer& card) {
  constexpr std::string_view placeholder = "snmp://127.0.0.1";
  std::string room(demo_room.front().second);
  return room.replace(room.find(placeholder), placeholder.size(), card.text());
}

void print_welcome(const std::string& url, const fs::path& folder, const std::string& control,
                   const std::string& token) {
  fmt::print(R"(A simulated room of six makes is being polled. Ctrl-C stops it.

  Status page    {0}/
  Wall           {0}/?view=wall
  Events         {0}/?view=events   (the day before this start is made up)
  Metrics        {0}/metrics
  JSON           {0}/api/v1/devices/crac-1
  Configuration  {1}/demo.toml
  Token          {4}   (to sign in on the page)

Hall A needs two of its three units, and crac-3 stands by. Type these here, and watch the page:
  trip crac-1    its protection stops it, and the room warms
  start crac-3   the spare takes over, and the room cools
  reset crac-1   it runs again

Or sign in on the page with the token: after the trip, press Start beside crac-3, and put crac-1 in maintenance.
help lists every command. From another terminal:
  echo raise crac-1 water_leak > {2}
  echo silence chiller-1 > {2}

Change a setpoint:
  {3} set crac-1 supply_air_temperature_setpoint 21.5 --url {0} --token-file {1}/token

)",
             url, folder.string(), control, fs::read_symlink("/proc/self/exe").string(), token);
  std::fflush(stdout);
}

}  // namespace

int run_demo(const DemoOptions& options) {
  hold_signals();
  const ScratchFolder folder;
  const auto token = fresh_token();
  folder.write("token", token + '\n');
  auto serving = options.serve;
  serving.files.config = folder.write("demo.toml", demo_room.front().second);
  serving.storage.folder = folder.path() / "storage";
  text::Problems problems;
  const auto config = config::load_config(serving.files.config, {}, problems);
  if (!print_problems(problems)) return 1;

  make_up_a_day(*config, serving.storage.folder);
  if (options.weak_unit) make_up_a_weak_unit(*config, serving.storage.folder);
  const auto& bus = config->buses.front().settings;
  auto line = std::make_unique<sim::Line>(bus.master.line);
  for (const auto& device : bus.devices) line->add(device.map, device.address).name = device.name;
  sim::Simulator simulator(std::move(line), bus.port);
  for (const auto* command : {"stop crac-3", "room 2"}) simulator.command(command);
  simulator.visit([&](sim::Line& units) { add_unit_with_card(*config, units); });
  const sim::Agent card(simulator, {"127.0.0.1", 0});
  folder.write("demo.toml", room_with_card_at(card.peer()));
  const auto control = options.control.empty() ? (folder.path() / "control").string() : options.control;
  const Console console(simulator, control);
  return serve(serving, [&](const std::string& url) { print_welcome(url, folder.path(), control, token); });
}

}  // namespace cooling::cli
