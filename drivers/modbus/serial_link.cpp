#include "drivers/modbus/serial_link.hpp"

#include <fcntl.h>
#include <modbus.h>

#include "drivers/modbus/faults.hpp"
#include "drivers/modbus/terminal.hpp"

namespace cooling::modbus {
namespace {

void release(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

// A killed process leaves its settings on the port. Debian's tcsetattr then fails if they are set again and the port
// drops one, as a pseudo-terminal does with parity; it succeeds when it can change anything at all.
void change_a_setting_first(int fd) {
  termios mode{};
  if (tcgetattr(fd, &mode) != 0) return;
  mode.c_iflag |= IGNBRK;
  tcsetattr(fd, TCSANOW, &mode);
}

}  // namespace

struct SerialLink::Connection {
  explicit Connection(LockedPort locked) : port(std::move(locked)) {}

  LockedPort port;
  std::unique_ptr<modbus_t, decltype(&release)> context{nullptr, release};
};

SerialLink::SerialLink(std::string path, const LineSettings& line) : path_(std::move(path)), line_(line) {}

SerialLink::~SerialLink() = default;

std::optional<Fault> SerialLink::open() {
  close();
  auto locked = LockedPort::open(path_, O_RDWR);
  if (auto* fault = std::get_if<Fault>(&locked)) return std::move(*fault);
  auto connection = std::make_unique<Connection>(std::get<LockedPort>(std::move(locked)));
  change_a_setting_first(connection->port.descriptor());
  constexpr std::array parities{'N', 'E', 'O'};
  const char parity = parities.at(static_cast<std::size_t>(line_.parity));
  connection->context.reset(modbus_new_rtu(path_.c_str(), line_.baud, parity, 8, line_.stop_bits));
  auto* context = connection->context.get();
  if (context == nullptr || modbus_connect(context) != 0) {
    const auto error = error_text();
    return Fault(faults::cannot_set, {path_, settings_text(line_), error});
  }
  if (line_.rs485 && modbus_rtu_set_serial_mode(context, MODBUS_RTU_RS485) != 0) {
    return Fault(faults::no_rs485, {path_, error_text()});
  }
  if (auto fault = connection->port.confirm(line_)) return fault;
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
