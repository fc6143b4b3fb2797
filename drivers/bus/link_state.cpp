#include "drivers/bus/link_state.hpp"

#include <algorithm>

#include "drivers/modbus/faults.hpp"

namespace cooling::bus {
namespace {

constexpr Duration first_back_off = std::chrono::milliseconds(100);
constexpr Duration longest_back_off = std::chrono::seconds(2);
constexpr unsigned hang_ups_to_be_down = 3;
constexpr Duration time_to_be_down = std::chrono::milliseconds(500);

}  // namespace

// A gateway that turns clients away lets them connect first, so after such hang-ups only an exchange proves the link.
void LinkState::opened() {
  open_ = true;
  if (!fault_.is(modbus::faults::hung_up)) fault_ = {};
}

void LinkState::failed_to_open(const modbus::Fault& fault, TimePoint now) {
  fault_ = fault;
  hang_ups_ = 0;
  back_off_ = std::max(back_off_, first_back_off);
  close(now);
}

void LinkState::hung_up(const modbus::Port& port, bool promptly, TimePoint now) {
  if (promptly && hang_ups_++ == 0) first_hang_up_ = now;
  if (hang_ups_ >= hang_ups_to_be_down && now - first_hang_up_ >= time_to_be_down) {
    fault_ = modbus::Fault(modbus::faults::hung_up, {port.text()});
    back_off_ = longest_back_off;
  }
  close(now);
}

void LinkState::worked() {
  fault_ = {};
  hang_ups_ = 0;
  back_off_ = {};
}

void LinkState::close(TimePoint now) {
  open_ = false;
  retry_at_ = now + back_off_;
  back_off_ = std::clamp(back_off_ * 2, first_back_off, longest_back_off);
}

}  // namespace cooling::bus
