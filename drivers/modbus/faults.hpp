// Every kind of fault, with its texts. The log, the JSON, the pages and the tools all take their words from here.
#pragma once

#include "drivers/modbus/fault.hpp"

namespace cooling::modbus::faults {

// Of a link. {0} is its port.
inline constexpr FaultKind not_opened{"not opened yet", "尚未打开。"};
inline constexpr FaultKind no_adapter{
    "cannot open {0}: {1} (is the adapter plugged in? /dev/serial/by-id/ lists those that are)",
    "找不到串口。请检查适配器是否插好；/dev/serial/by-id/ 列出了已插入的适配器。"};
inline constexpr FaultKind no_permission{"cannot open {0}: {1} (add this user to the port's group, usually dialout)",
                                         "无权打开串口。请把运行采集器的用户加入串口所属的组（通常为 dialout）。"};
inline constexpr FaultKind cannot_open{"cannot open {0}: {1}", "无法打开串口。"};
inline constexpr FaultKind not_serial{"{0} is not a serial port", "配置的路径不是串口。"};
inline constexpr FaultKind in_use{
    "{0} is in use by another program, such as a running cooling_exporter; a bus has one master",
    "端口已被其他程序占用。一条总线只能有一个主站。"};
inline constexpr FaultKind held_by{"{0} is in use by another program: {1}; a bus has one master",
                                   "端口已被其他程序占用：{1}。一条总线只能有一个主站。"};
inline constexpr FaultKind exclusive{
    "{0} is in use by another program, such as ModemManager; a virtual port also stays so after its user was killed",
    "端口已被其他程序（如 ModemManager）独占。虚拟串口的使用者被强行终止后，也会保持独占。"};
inline constexpr FaultKind shared_with{"{0} is also open in {1}, which may take the replies",
                                       "另一个程序也打开了该端口，可能读走应答：{1}。"};
inline constexpr FaultKind is_console{"{0} is the kernel's console; remove it from console= in the boot options",
                                      "该端口是内核控制台。请从启动参数 console= 中删除它。"};
inline constexpr FaultKind not_taken{
    "{0} was set to {1} and did not take the {2}; use another port (a Raspberry Pi's mini-UART has no parity)",
    "串口未接受设置 {1}。请换用其他串口（树莓派的 mini-UART 不支持校验位）。"};
inline constexpr FaultKind cannot_set{"cannot set {0} to {1}: {2}", "串口不支持配置的波特率、校验位或停止位。"};
inline constexpr FaultKind no_rs485{"{0} has no kernel RS-485 mode: {1} (USB adapters need none: remove rs485)",
                                    "串口不支持内核 RS-485 模式。USB 适配器不需要此模式，请删除 rs485 配置。"};
inline constexpr FaultKind cannot_look_up{"cannot look up {0}: {1}", "无法解析网关的主机名。请检查名称和 DNS。"};
inline constexpr FaultKind cannot_connect{"cannot connect to {0}: {1}",
                                          "无法连接网关。请检查网关的电源、网络、地址和端口。"};
inline constexpr FaultKind cannot_lock{"cannot lock {0}: {1}", "无法锁定网关端口。"};
inline constexpr FaultKind hung_up{"{0} hung up three times in a row without a reply (has it another client?)",
                                   "连接建立后立即断开。请检查是否已有其他客户端连接该网关。"};

// Of an exchange.
inline constexpr FaultKind link_failed{"the link failed", "连接已断开。请检查适配器或网关。"};
inline constexpr FaultKind no_answer{"no answer (check its power, address, baud rate and wiring)",
                                     "机组无应答。请检查电源、地址、波特率和接线。"};
inline constexpr FaultKind garbled{
    "garbled replies (check parity and termination, and that no two units share an address)",
    "应答校验错误。请检查校验位、终端电阻，以及是否有两台机组地址相同。"};
inline constexpr FaultKind misfit{"replies that are cut short or do not fit the request", "应答不完整，或与请求不符。"};
inline constexpr FaultKind never_silent{"the line is never silent", "线路上持续有数据。请检查是否有干扰或另一个主站。"};
inline constexpr FaultKind answers_late{"no answer in time: a reply came after {0} s (raise timeout)",
                                        "机组 {0} 秒后才应答，已超时。请加大 timeout。"};
inline constexpr FaultKind unpaired{"a reply that may be a late one to an earlier request",
                                    "收到的应答可能属于更早的请求，未予采用。"};
inline constexpr FaultKind zeros{"a reply of nothing but zeros, as from a controller that restarts",
                                 "应答全为零，控制器可能正在重启。"};
inline constexpr FaultKind wrong_transaction{
    "a reply with the wrong transaction id (if the gateway always does that, set ignore_mbap_ids = true)",
    "应答的事务号不对。如果网关总是如此，请设置 ignore_mbap_ids = true。"};
inline constexpr FaultKind wrong_unit_id{
    "a reply with unit id {0} (if the gateway puts that on every reply, set ignore_mbap_ids = true)",
    "应答的单元号是 {0}。如果网关总是如此，请设置 ignore_mbap_ids = true。"};
inline constexpr FaultKind other_units_reply{
    "the gateway passed on a reply of unit {0} (let the gateway wait longer for a unit)",
    "网关转发了 {0} 号机组的应答。请加大网关的应答超时。"};
inline constexpr FaultKind with_bytes{"{cause}; heard {0}", "{cause}收到：{0}"};
inline constexpr FaultKind refused{"the unit refused", "机组拒绝了请求。"};

// Modbus exceptions. {0} is the code.
inline constexpr FaultKind illegal_function{"exception {0} (illegal function)", "异常码 {0}（非法功能）。"};
inline constexpr FaultKind illegal_address{"exception {0} (illegal data address)", "异常码 {0}（非法数据地址）。"};
inline constexpr FaultKind illegal_value{"exception {0} (illegal data value)", "异常码 {0}（非法数据值）。"};
inline constexpr FaultKind device_failure{"exception {0} (device failure)", "异常码 {0}（设备故障）。"};
inline constexpr FaultKind still_working{"exception {0} (acknowledged, still working)", "异常码 {0}（仍在处理）。"};
inline constexpr FaultKind device_busy{"exception {0} (device busy)", "异常码 {0}（设备忙）。"};
inline constexpr FaultKind memory_parity{"exception {0} (memory parity error in a file record)",
                                         "异常码 {0}（文件记录的存储器奇偶校验错误）。"};
inline constexpr FaultKind no_gateway_path{"exception {0} (the gateway has no path to the unit)",
                                           "网关没有通往该机组的路径。请检查网关的设置。"};
inline constexpr FaultKind no_answer_to_gateway{"exception {0} (the unit did not answer the gateway)",
                                                "网关在线，但机组无应答。请检查电源、地址、波特率和接线。"};
inline constexpr FaultKind other_exception{"exception {0} (not a standard code)", "异常码 {0}（非标准异常码）。"};

// Of a unit.
inline constexpr FaultKind not_tried{"not tried yet", "尚未读取。"};
inline constexpr FaultKind no_data{"it answers, but gives no data: {cause}", "机组有应答，但不返回数据：{cause}"};
inline constexpr FaultKind no_data_through_gateway{"it or its gateway answers, but gives no data: {cause}",
                                                   "机组或其网关有应答，但不返回数据：{cause}"};
inline constexpr FaultKind not_polled{"three polls were due and none could be made", "连续三次轮询都未能进行。"};
inline constexpr FaultKind bus_down{"its bus is down: {cause}", "{cause}"};
inline constexpr FaultKind stalled{"polling has stalled", "轮询停滞。请重启采集器。"};

}  // namespace cooling::modbus::faults
