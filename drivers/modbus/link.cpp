#include "drivers/modbus/link.hpp"

#include "drivers/modbus/serial_link.hpp"
#include "drivers/modbus/tcp_link.hpp"

namespace cooling::modbus {

std::unique_ptr<Link> make_link(const Port& port, const LineSettings& line) {
  if (port.transport == Transport::serial) return std::make_unique<SerialLink>(port.path, line);
  return std::make_unique<TcpLink>(port);
}

}  // namespace cooling::modbus
