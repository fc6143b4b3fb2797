#include "drivers/snmp/session.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <future>
#include <system_error>
#include <thread>
#include <utility>

#include "drivers/snmp/library.hpp"

namespace cooling::snmp {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// A name may have a new address by then. With version 3, so may the agent's engine have a new identity or clock.
constexpr unsigned silences_until_reopened = 2;

// In the order of our enumerations, after `none`.
constexpr std::array auth_types{NETSNMP_USMAUTH_HMACMD5,       NETSNMP_USMAUTH_HMACSHA1,
                                NETSNMP_USMAUTH_HMAC128SHA224, NETSNMP_USMAUTH_HMAC192SHA256,
                                NETSNMP_USMAUTH_HMAC256SHA384, NETSNMP_USMAUTH_HMAC384SHA512};
constexpr std::array privacy_types{USM_CREATE_USER_PRIV_AES, USM_CREATE_USER_PRIV_AES192, USM_CREATE_USER_PRIV_AES256};

std::variant<std::string, Reply> resolve(const std::string& host) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_DGRAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &hints, &found))
    return Reply{.status = Status::no_address, .detail = gai_strerror(error)};
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> list(found, freeaddrinfo);
  // Few cards listen on IPv6, and UDP would not tell us.
  const auto* chosen = found;
  while (chosen != nullptr && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
  if (chosen == nullptr) chosen = found;
  std::array<char, NI_MAXHOST> address{};
  getnameinfo(chosen->ai_addr, chosen->ai_addrlen, address.data(), address.size(), nullptr, 0, NI_NUMERICHOST);
  return address.data();
}

void set_key(const netsnmp_session& session, const std::string& password, std::vector<unsigned char>& kept, u_char* key,
             std::size_t& size) {
  if (kept.empty()) {
    size = USM_AUTH_KU_LEN;
    if (generate_Ku(session.securityAuthProto, static_cast<u_int>(session.securityAuthProtoLen),
                    reinterpret_cast<const u_char*>(password.data()), password.size(), key, &size) == SNMPERR_SUCCESS)
      kept.assign(key, key + size);
  }
  std::ranges::copy(kept, key);
  size = kept.size();
}

// The library keeps a user's keys and an engine's clock for the whole process, and would go on using wrong ones.
void forget_engine(netsnmp_session& session) {
  auto* user = usm_get_user(session.securityEngineID, session.securityEngineIDLen, session.securityName);
  if (user != nullptr) {
    usm_remove_user(user);
    usm_free_user(user);
  }
  // `free_enginetime` would also drop the clocks of other engines that share its hash.
  set_enginetime(session.securityEngineID, static_cast<u_int>(session.securityEngineIDLen), 0, 0, TRUE);
}

Status status_of_security(int error) {
  switch (error) {
    case SNMPERR_UNKNOWN_USER_NAME: return Status::unknown_user;
    case SNMPERR_AUTHENTICATION_FAILURE: return Status::wrong_password;
    case SNMPERR_UNSUPPORTED_SEC_LEVEL: return Status::wrong_level;
    case SNMPERR_DECRYPTION_ERR: return Status::cannot_decrypt;
    // As after any silence, the engine is met afresh.
    case SNMPERR_UNKNOWN_ENG_ID: return Status::silent;
    default: return Status::denied;
  }
}

Reply reply_of(netsnmp_pdu& pdu) {
  if (pdu.command == SNMP_MSG_REPORT) return {status_of_security(snmpv3_get_report_type(&pdu))};
  if (pdu.command != SNMP_MSG_RESPONSE) return {Status::misfit};
  Reply reply{Status::ok};
  if (pdu.errstat == SNMP_ERR_NOERROR) {
    for (const auto* variable = pdu.variables; variable != nullptr; variable = variable->next_variable)
      reply.objects.emplace_back(name_of(*variable), value_of(*variable));
    return reply;
  }
  reply.status = pdu.errstat == SNMP_ERR_TOOBIG               ? Status::too_big
                 : pdu.errstat == SNMP_ERR_NOSUCHNAME         ? Status::no_such_name
                 : pdu.errstat == SNMP_ERR_AUTHORIZATIONERROR ? Status::denied
                                                              : Status::agent_error;
  reply.detail = snmp_errstring(static_cast<int>(pdu.errstat));
  if (pdu.errindex > 0) reply.culprit = static_cast<std::size_t>(pdu.errindex - 1);
  return reply;
}

netsnmp_pdu* pdu_of(const Request& request) {
  constexpr std::array<int, 3> commands{SNMP_MSG_GET, SNMP_MSG_GETNEXT, SNMP_MSG_GETBULK};
  const auto lock = lock_library();
  auto* pdu = snmp_pdu_create(commands.at(static_cast<std::size_t>(request.ask)));
  if (request.ask == Ask::bulk) {
    pdu->non_repeaters = 0;
    pdu->max_repetitions = static_cast<long>(request.repetitions);
  }
  for (const auto& name : request.oids) add_variable(*pdu, name, Absent{});
  return pdu;
}

Reply failure_to_send(int library_error, int system_error) {
  return {.status = Status::cannot_send,
          .detail = system_error != 0 ? std::generic_category().message(system_error)
                                      : std::string(snmp_api_errstring(library_error))};
}

}  // namespace

struct Session::Lookup {
  std::future<std::variant<std::string, Reply>> result;
};

Session::Session(Peer peer, Credentials credentials)
    : peer_(std::move(peer)), credentials_(std::move(credentials)), interruption_(eventfd(0, EFD_CLOEXEC)) {
  if (interruption_ < 0) throw std::system_error(errno, std::generic_category(), "cannot create an event descriptor");
}

Session::~Session() {
  close();
  ::close(interruption_);
}

void Session::interrupt() const { eventfd_write(interruption_, 1); }

bool Session::rest(Duration time) const {
  pollfd watched{interruption_, POLLIN, 0};
  return poll(&watched, 1, static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(time).count())) <= 0;
}

void Session::close() {
  if (handle_ == nullptr) return;
  const auto lock = lock_library();
  snmp_sess_close(std::exchange(handle_, nullptr));
  silences_ = 0;
}

Reply Session::exchange(const Request& request, Duration timeout) {
  auto failure = handle_ == nullptr ? open(timeout) : std::nullopt;
  auto reply = failure ? *failure : send(pdu_of(request), timeout);
  silences_ = reply.status == Status::silent ? silences_ + 1 : 0;
  const bool may_pass = reply.status == Status::silent && silences_ < silences_until_reopened && !failure;
  if (!is_answer(reply.status) && !may_pass) close();
  return reply;
}

std::optional<Reply> Session::open(Duration timeout) {
  const auto address = look_up(timeout);
  if (const auto* failure = std::get_if<Reply>(&address)) return *failure;
  if (auto failure = open_socket(std::get<std::string>(address))) return failure;
  return credentials_.version == Version::v3 ? meet_engine(timeout) : std::nullopt;
}

// A name server may take long, so it is asked on a thread of its own. A later call takes an answer that came late.
std::variant<std::string, Reply> Session::look_up(Duration timeout) {
  if (in6_addr binary{}; inet_pton(AF_INET, peer_.host.c_str(), &binary) == 1) return peer_.host;
  if (!lookup_) {
    std::packaged_task task([host = peer_.host] { return resolve(host); });
    lookup_ = std::make_shared<Lookup>(Lookup{task.get_future()});
    std::thread(std::move(task)).detach();
  }
  for (const auto deadline = Clock::now() + timeout; lookup_->result.wait_for(50ms) != std::future_status::ready;) {
    if (!rest({})) return Reply{Status::interrupted};
    if (Clock::now() > deadline) return Reply{.status = Status::no_address, .detail = "the name server is slow"};
  }
  return std::exchange(lookup_, nullptr)->result.get();
}

std::optional<Reply> Session::open_socket(const std::string& address) {
  const auto lock = lock_library();
  netsnmp_session session;
  snmp_sess_init(&session);
  auto name = transport_name({address, peer_.port});
  session.peername = name.data();
  session.retries = 0;
  session.version =
      std::array{SNMP_VERSION_1, SNMP_VERSION_2c, SNMP_VERSION_3}.at(static_cast<std::size_t>(credentials_.version));
  if (credentials_.version == Version::v3) {
    session.flags |= SNMP_FLAGS_DONT_PROBE;
    session.securityModel = SNMP_SEC_MODEL_USM;
    session.securityName = credentials_.user.data();
    session.securityNameLen = credentials_.user.size();
    session.contextName = credentials_.context.data();
    session.contextNameLen = credentials_.context.size();
    session.securityLevel = SNMP_SEC_LEVEL_NOAUTH;
  } else {
    session.community = reinterpret_cast<u_char*>(credentials_.community.data());
    session.community_len = credentials_.community.size();
  }
  if (credentials_.auth != Auth::none) {
    session.securityLevel = SNMP_SEC_LEVEL_AUTHNOPRIV;
    session.securityAuthProto =
        sc_get_auth_oid(auth_types.at(static_cast<std::size_t>(credentials_.auth) - 1), &session.securityAuthProtoLen);
    set_key(session, credentials_.auth_password, auth_key_, session.securityAuthKey, session.securityAuthKeyLen);
  }
  if (credentials_.privacy != Privacy::none) {
    session.securityLevel = SNMP_SEC_LEVEL_AUTHPRIV;
    session.securityPrivProto = sc_get_priv_oid(privacy_types.at(static_cast<std::size_t>(credentials_.privacy) - 1),
                                                &session.securityPrivProtoLen);
    set_key(session, credentials_.privacy_password, privacy_key_, session.securityPrivKey, session.securityPrivKeyLen);
  }
  handle_ = snmp_sess_open(&session);
  if (handle_ == nullptr) return failure_to_send(session.s_snmp_errno, session.s_errno);
  if (credentials_.version == Version::v3) snmp_sess_session(handle_)->flags |= SNMP_FLAGS_DONT_PROBE;
  return std::nullopt;
}

// Learns the engine's identity. The library would do so by itself, but would wait for a dead agent under our lock.
std::optional<Reply> Session::meet_engine(Duration timeout) {
  auto* probe = pdu_of({});
  probe->version = SNMP_VERSION_3;
  probe->securityModel = SNMP_SEC_MODEL_USM;
  probe->securityLevel = SNMP_SEC_LEVEL_NOAUTH;
  probe->securityName = strdup("");
  auto reply = send(probe, timeout);
  const auto lock = lock_library();
  auto& session = *snmp_sess_session(handle_);
  if (session.securityEngineIDLen == 0) return is_answer(reply.status) ? Reply{Status::denied} : reply;
  forget_engine(session);
  session.flags &= ~static_cast<u_long>(SNMP_FLAGS_USER_CREATED);
  if (usm_create_user_from_session(&session) != SNMPERR_SUCCESS) return failure_to_send(SNMPERR_GENERR, 0);
  return std::nullopt;
}

// The library pairs a reply with its request by their identifier, so a late or repeated one is dropped.
Reply Session::send(netsnmp_pdu* pdu, Duration timeout) {
  const auto deadline = Clock::now() + timeout;
  auto lock = lock_library();
  reply_.reset();
  auto& session = *snmp_sess_session(handle_);
  // We keep the time ourselves. With this, the library gives a request up whenever we tell it to look.
  session.timeout = 1;
  session.s_errno = 0;
  if (snmp_sess_async_send(handle_, pdu, on_event, this) == 0) {
    snmp_free_pdu(pdu);
    return failure_to_send(session.s_snmp_errno, session.s_errno);
  }
  std::array<pollfd, 2> watched{{{snmp_sess_transport(handle_)->sock, POLLIN, 0}, {interruption_, POLLIN, 0}}};
  while (!reply_ && Clock::now() < deadline && watched[1].revents == 0) {
    lock.unlock();
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    const int ready = poll(watched.data(), watched.size(), std::max(static_cast<int>(left), 0));
    lock.lock();
    if (ready > 0 && watched[0].revents != 0) read_datagram(handle_);
  }
  auto reply = reply_ ? std::move(*reply_) : Reply{watched[1].revents != 0 ? Status::interrupted : Status::silent};
  if (!is_answer(reply.status)) snmp_sess_timeout(handle_);
  return reply;
}

int Session::on_event(int event, netsnmp_session* /*session*/, int /*id*/, netsnmp_pdu* pdu, void* self) {
  if (event != NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE) return 1;
  // The library sets its clock by this report, and asks again.
  if (pdu->command == SNMP_MSG_REPORT && snmpv3_get_report_type(pdu) == SNMPERR_NOT_IN_TIME_WINDOW) return 1;
  static_cast<Session*>(self)->reply_ = reply_of(*pdu);
  return 1;
}

}  // namespace cooling::snmp
