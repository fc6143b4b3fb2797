#include "drivers/agent/faults.hpp"

namespace cooling::agent {
namespace {

using snmp::Status;
using source::Fault;
using source::FaultKind;

constexpr FaultKind no_host{"cannot look up {0}: {1}", "无法解析 {0}。请检查名称和 DNS。"};
constexpr FaultKind cannot_send{"cannot send to {0}: {1}", "无法向 {0} 发送。请检查本机的网络和路由。"};
constexpr FaultKind silent{
    "no answer from {0} (check its power and network, then the community, the SNMP version and the card's list of "
    "allowed hosts: an agent is silent when those are wrong)",
    "{0} 无应答。请检查电源和网络，再核对团体名、SNMP 版本和网卡的访问白名单：这些有误时，网卡同样不应答。"};
constexpr FaultKind silent_to_user{
    "no answer from {0} (check its power and network, then privacy, its password and the context: an agent may be "
    "silent when those are wrong)",
    "{0} 无应答。请检查电源和网络，再核对加密算法、加密密码和上下文：这些有误时，网卡可能不应答。"};
constexpr FaultKind unknown_user{"the agent does not know this user", "网卡上没有该 SNMP 用户。"};
constexpr FaultKind wrong_password{"authentication failed (check auth and its password)",
                                   "认证失败。请核对认证算法和认证密码。"};
constexpr FaultKind wrong_level{"the agent's user has other settings of auth and privacy",
                                "该用户在网卡上的认证和加密设置与配置不符。"};
constexpr FaultKind cannot_decrypt{"the agent cannot decrypt our requests (check privacy and its password)",
                                   "网卡无法解密请求。请核对加密算法和加密密码。"};
constexpr FaultKind denied{"the agent denies access (may this user read, and does it need auth and privacy?)",
                           "网卡拒绝访问。请检查该用户的读权限，以及是否要求认证和加密。"};
constexpr FaultKind no_objects{
    "the agent answers, but has no object of {0} (check the map and the address, and what we may read)",
    "网卡有应答，但没有 {0} 的任何对象。请核对点表、地址和读权限。"};
constexpr FaultKind no_reply_for_unit{
    "the agent answers, but not about this unit (check the address, or raise timeout)",
    "网卡在线，但对该机组的请求无应答。请核对地址，或加大 timeout。"};
constexpr FaultKind agent_error{"the agent answers, but gives no data: {0}", "网卡有应答，但不返回数据：{0}"};
constexpr FaultKind misfit{"the agent's replies do not fit the requests", "网卡的应答与请求不符。"};
constexpr FaultKind short_list{"the agent's list of units could not be read to its end", "未能读完网卡的机组列表。"};
constexpr FaultKind cut_off{
    "the agent answers, but has lost its link to the unit (check the unit's power and that cable)",
    "网卡在线，但与机组的通信中断。请检查机组的电源和通信线。"};

}  // namespace

Fault fault_of_lost(const snmp::Reply& reply, const snmp::Peer& peer, const snmp::Credentials& credentials) {
  switch (reply.status) {
    case Status::no_address: return Fault(no_host, {peer.host, reply.detail});
    case Status::cannot_send: return Fault(cannot_send, {peer.text(), reply.detail});
    case Status::unknown_user: return Fault(unknown_user);
    case Status::wrong_password: return Fault(wrong_password);
    case Status::wrong_level: return Fault(wrong_level);
    case Status::cannot_decrypt: return Fault(cannot_decrypt);
    case Status::denied: return Fault(denied);
    default: return Fault(credentials.version == snmp::Version::v3 ? silent_to_user : silent, {peer.text()});
  }
}

bool is_link_failure(const snmp::Reply& reply) {
  return reply.status == Status::no_address || reply.status == Status::cannot_send;
}

Fault fault_of_empty(const std::optional<snmp::Reply>& refusal, const map::Map& map) {
  if (!refusal) return Fault(no_objects, {map.name});
  if (refusal->status == Status::silent) return Fault(no_reply_for_unit);
  return refusal->status == Status::misfit ? Fault(misfit) : Fault(agent_error, {refusal->detail});
}

Fault unit_cut_off() { return Fault(cut_off); }

Fault list_cut_short() { return Fault(short_list); }

source::Outcome outcome_of(Status status) {
  using source::Outcome;
  switch (status) {
    case Status::ok: return Outcome::ok;
    case Status::misfit: return Outcome::malformed;
    case Status::silent: return Outcome::timeout;
    case Status::no_address:
    case Status::cannot_send:
    case Status::interrupted: return Outcome::link;
    default: return Outcome::exception;
  }
}

}  // namespace cooling::agent
