#include "exporter/config/twins.hpp"

#include <netdb.h>

#include <algorithm>
#include <array>
#include <future>
#include <set>
#include <thread>

namespace cooling::config {
namespace {

using Hosts = std::set<std::string>;

constexpr auto longest_lookups = std::chrono::seconds(3);

// One server may listen on all of this machine's own addresses.
std::string host_of(const modbus::SocketAddress& address) {
  std::array<char, NI_MAXHOST> text{};
  getnameinfo(address.get(), address.size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  std::string host = text.data();
  if (constexpr std::string_view mapped = "::ffff:"; host.starts_with(mapped)) host.erase(0, mapped.size());
  return host.starts_with("127.") || host == "::1" || host == "0.0.0.0" || host == "::" ? "localhost" : host;
}

class HostLookup {
 public:
  explicit HostLookup(modbus::TcpLink::Resolver resolver) : resolver_(std::move(resolver)) {}

  bool may_be_same_host(const modbus::Port& one, const modbus::Port& other) {
    if (one.host == other.host) return true;
    const auto& ones = hosts_of(one);
    const auto& others = hosts_of(other);
    return ones.empty() || others.empty() || std::ranges::find_first_of(ones, others) != ones.end();
  }

 private:
  const Hosts& hosts_of(const modbus::Port& port) {
    const auto [entry, is_new] = found_.try_emplace(port.host);
    if (!is_new || std::chrono::steady_clock::now() >= deadline_) return entry->second;
    // A lookup cannot be interrupted, so its thread is left to end by itself.
    std::packaged_task<modbus::Resolved()> lookup([resolver = resolver_, port] { return resolver(port); });
    auto result = lookup.get_future();
    std::thread(std::move(lookup)).detach();
    if (result.wait_until(deadline_) != std::future_status::ready) return entry->second;
    const auto resolved = result.get();
    for (const auto& address : resolved.addresses) entry->second.insert(host_of(address));
    return entry->second;
  }

  modbus::TcpLink::Resolver resolver_;
  TimePoint deadline_ = std::chrono::steady_clock::now() + longest_lookups;
  std::map<std::string, Hosts> found_;
};

// The loader refuses a serial port that is named twice, and its lock keeps a second bus off it.
bool may_be_one(const Config& config, const Device& one, const Device& other, HostLookup& lookup) {
  const auto& a = config.buses[one.bus].settings.port;
  const auto& b = config.buses[other.bus].settings.port;
  if (a.transport == modbus::Transport::serial || b.transport == modbus::Transport::serial) return false;
  return a.number == b.number && may_be_same_address(one.address, other.address) && lookup.may_be_same_host(a, b);
}

bool can_be_switched(const Device& device) {
  return std::ranges::any_of(device.writable,
                             [&](const auto& permission) { return device.map->points[permission.first].is_power(); });
}

}  // namespace

bool may_be_same_address(std::uint8_t one, std::uint8_t other) {
  return one == other || std::min(one, other) == 0 || std::max(one, other) == 255;
}

void find_twins(const Config& config, Interlock& interlock, const modbus::TcpLink::Resolver& resolver) {
  HostLookup lookup(resolver);
  for (std::size_t other = 0; other < config.devices.size(); ++other) {
    const auto& device = config.devices[other];
    if (!can_be_switched(device) && std::ranges::count(interlock.members, other, &Member::device) == 0) continue;
    for (auto& member : interlock.members) {
      if (member.device != other && may_be_one(config, config.devices[member.device], device, lookup))
        member.twins.push_back(other);
    }
  }
}

}  // namespace cooling::config
