#include "exporter/web/status/reason.hpp"

#include <algorithm>
#include <array>

namespace cooling::web::status {
namespace {

struct Translation {
  std::string_view phrase;
  std::string_view chinese;
};

// The first whose phrase is in the reason counts.
constexpr auto translations = std::to_array<Translation>({
    {"is the adapter plugged in", "找不到串口。请检查适配器是否插好；/dev/serial/by-id/ 列出了已插入的适配器。"},
    {"usually dialout", "无权打开串口。请把运行采集器的用户加入串口所属的组（通常为 dialout）。"},
    {"in use by another program", "端口已被其他程序占用。一条总线只能有一个主站。"},
    {"is not a serial port", "配置的路径不是串口。"},
    {"no kernel RS-485 mode", "串口不支持内核 RS-485 模式。USB 适配器不需要此模式，请删除 rs485 配置。"},
    {"cannot open", "无法打开串口。"},
    {"cannot set", "串口不支持配置的波特率、校验位或停止位。"},
    {"cannot look up", "无法解析网关的主机名。请检查名称和 DNS。"},
    {"cannot connect", "无法连接网关。请检查网关的电源、网络、地址和端口。"},
    {"cannot lock", "无法锁定网关端口。"},
    {"hung up", "连接已断开。请检查适配器或网关。"},
    {"the link failed", "连接已断开。请检查适配器或网关。"},
    {"polling has stalled", "轮询停滞。请重启采集器。"},
    {"no answer", "机组无应答。请检查电源、地址、波特率和接线。"},
    {"garbled replies", "应答校验错误。请检查校验位、终端电阻，以及是否有两台机组地址相同。"},
    {"cut short", "应答不完整，或与请求不符。"},
    {"never silent", "线路上持续有数据。请检查是否有干扰或另一个主站。"},
    {"no path to the unit", "网关没有通往该机组的路径。请检查网关的设置。"},
    {"did not answer the gateway", "网关在线，但机组无应答。请检查电源、地址、波特率和接线。"},
});

}  // namespace

std::string_view reason_in_chinese(std::string_view reason) {
  const auto* found = std::ranges::find_if(
      translations, [&](const Translation& entry) { return reason.find(entry.phrase) != std::string_view::npos; });
  return found == translations.end() ? "通信失败。" : found->chinese;
}

}  // namespace cooling::web::status
