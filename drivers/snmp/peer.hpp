// Where an agent is reached, and how we prove who we are.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

namespace cooling::snmp {

struct Peer {
  std::string host;
  std::uint16_t port = 161;
  bool operator==(const Peer&) const = default;

  std::string text() const;  // "snmp://10.0.0.7:161"
};

bool names_agent(std::string_view port);
// Gives the peer, or what is wrong with the text. Port 0, "any free port", is for listening only.
std::variant<Peer, std::string> parse_peer(std::string_view text, bool listening = false);

enum class Version : std::uint8_t { v1, v2c, v3 };
enum class Auth : std::uint8_t { none, md5, sha, sha224, sha256, sha384, sha512 };
enum class Privacy : std::uint8_t { none, aes, aes192, aes256 };
inline constexpr std::array version_names{"1", "2c", "3"};
inline constexpr std::array auth_names{"none", "md5", "sha", "sha224", "sha256", "sha384", "sha512"};
inline constexpr std::array privacy_names{"none", "aes", "aes192", "aes256"};

// The community and the passwords are secrets, which nothing may print.
struct Credentials {
  static constexpr std::size_t shortest_password = 8;
  static constexpr std::size_t longest_secret = 255;
  static constexpr std::size_t longest_name = 32;

  Version version = Version::v2c;
  std::string community = "public";
  std::string user;
  std::string context;
  Auth auth = Auth::none;
  std::string auth_password;
  Privacy privacy = Privacy::none;
  std::string privacy_password;
  bool operator==(const Credentials&) const = default;
};

}  // namespace cooling::snmp
