#include "drivers/modbus/serial_link.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/serial.h>
#include <modbus.h>
#include <sys/file.h>
#include <sys/ioctl.h>

namespace cooling::modbus {
namespace {

void release(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

std::string_view advice(int error) {
  if (error == ENOENT) return " (is the adapter plugged in? /dev/serial/by-id/ lists those that are)";
  return error == EACCES ? " (add this user to the port's group, usually dialout)" : "";
}

// USB adapters hold received bytes for up to 16 ms unless asked not to. A port without the option works as it is.
void ask_for_low_latency(int fd) {
  serial_struct serial{};
  if (ioctl(fd, TIOCGSERIAL, &serial) != 0) return;
  serial.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
  ioctl(fd, TIOCSSERIAL, &serial);
}

}  // namespace

struct SerialLink::Connection {
  Descriptor lock;
  std::unique_ptr<modbus_t, decltype(&release)> context{nullptr, release};
};

SerialLink::SerialLink(std::string path, const LineSettings& line) : path_(std::move(path)), line_(line) {}

SerialLink::~SerialLink() = default;

std::optional<std::string> SerialLink::open() {
  close();
  // The lock comes first: setting up the line would disturb whoever holds it.
  auto connection = std::make_unique<Connection>();
  connection->lock = Descriptor(::open(path_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!connection->lock) {
    const int error = errno;
    return fmt::format("cannot open {}: {}{}", path_, error_text(error), advice(error));
  }
  if (isatty(connection->lock.get()) == 0) return fmt::format("{} is not a serial port", path_);
  if (flock(connection->lock.get(), LOCK_EX | LOCK_NB) != 0) {
    return fmt::format("{} is in use by another program, such as a running cooling_exporter; a bus has one master",
                       path_);
  }
  constexpr std::array parities{'N', 'E', 'O'};
  const char parity = parities.at(static_cast<std::size_t>(line_.parity));
  connection->context.reset(modbus_new_rtu(path_.c_str(), line_.baud, parity, 8, line_.stop_bits));
  auto* context = connection->context.get();
  if (context == nullptr || modbus_connect(context) != 0) {
    return fmt::format("cannot set {} to {} baud 8{}{}: {}", path_, line_.baud, parity, line_.stop_bits, error_text());
  }
  if (line_.rs485 && modbus_rtu_set_serial_mode(context, MODBUS_RTU_RS485) != 0) {
    return fmt::format("{} has no kernel RS-485 mode: {} (USB adapters need none: remove rs485)", path_, error_text());
  }
  ask_for_low_latency(modbus_get_socket(context));
  connection_ = std::move(connection);
  return std::nullopt;
}

void SerialLink::close() { connection_.reset(); }

bool SerialLink::send(ByteView frame) {
  const int size = static_cast<int>(frame.size());
  // libmodbus appends the CRC itself.
  return connection_ && modbus_send_raw_request(connection_->context.get(), frame.data(), size - 2) == size;
}

int SerialLink::descriptor() const { return connection_ ? modbus_get_socket(connection_->context.get()) : -1; }

}  // namespace cooling::modbus
