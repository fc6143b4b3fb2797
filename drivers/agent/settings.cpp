#include "drivers/agent/settings.hpp"

#include <fmt/format.h>

#include "drivers/text/text_file.hpp"

namespace cooling::agent {
namespace {

namespace fs = std::filesystem;
using snmp::Credentials;

std::optional<std::string> load_secret(const text::Value& value, const fs::path& folder, std::size_t shortest) {
  const auto name = value.text();
  if (!name) return std::nullopt;
  const auto path = folder / *name;
  std::error_code error;
  const auto status = fs::status(path, error);
  // The name is not repeated, since people put the secret itself here by mistake.
  if (error) return value.reject(fmt::format("cannot read the file that this key names: {}", error.message()));
  text::Problems unquoted;
  auto secret = read_text_file(path, unquoted);
  if (!secret)
    return value.reject(fmt::format("cannot read {} as text; check its owner and permissions", path.string()));
  secret->erase(secret->find_last_not_of('\n') + 1);
  if (secret->size() < shortest || secret->size() > Credentials::longest_secret ||
      secret->find('\n') != std::string::npos) {
    return value.reject(
        fmt::format("{} must hold one line of {} to {} bytes", path.string(), shortest, Credentials::longest_secret));
  }
  if (secret->starts_with(' ') || secret->ends_with(' '))
    value.problems().warning(value.node().place(),
                             fmt::format("{} begins or ends with a space, which is sent too", path.string()));
  if ((status.permissions() & fs::perms::others_read) != fs::perms::none)
    value.problems().warning(value.node().place(),
                             fmt::format("anyone can read {0}; run: chmod o-rw {0}", path.string()));
  return secret;
}

snmp::Version load_version(const text::Value& value) {
  if (value.is(text::Node::Type::integer)) return static_cast<snmp::Version>(value.integer(1, 3).value_or(2) - 1);
  return value.keyword<snmp::Version>(snmp::version_names).value_or(snmp::Version::v2c);
}

void load_user(text::Fields& fields, const fs::path& folder, Credentials& credentials) {
  credentials.user = fields.require("user").text(Credentials::longest_name).value_or("");
  credentials.context = fields["context"].text(Credentials::longest_name).value_or("");
  if (fields["auth_password_file"] || fields["privacy_password_file"]) fields.require("auth");
  if (fields["privacy_password_file"]) fields.require("privacy");
  credentials.auth = fields["auth"].keyword<snmp::Auth>(snmp::auth_names).value_or(snmp::Auth::none);
  credentials.privacy = fields["privacy"].keyword<snmp::Privacy>(snmp::privacy_names).value_or(snmp::Privacy::none);
  const auto password = [&](const char* key) {
    return load_secret(fields.require(key), folder, Credentials::shortest_password).value_or("");
  };
  if (credentials.auth != snmp::Auth::none) credentials.auth_password = password("auth_password_file");
  if (credentials.privacy == snmp::Privacy::none) return;
  credentials.privacy_password = password("privacy_password_file");
  if (credentials.auth == snmp::Auth::none) fields["privacy"].reject("privacy needs auth");
}

}  // namespace

Credentials load_credentials(const text::Value& table, const fs::path& folder) {
  Credentials credentials;
  if (!table) return credentials;
  text::Fields fields(table, "snmp");
  for (const std::string key : {"community", "auth_password", "privacy_password"})
    fields[key].reject(fmt::format("a secret goes in a file of its own; name that with {}_file", key));
  credentials.version = load_version(fields["version"]);
  if (credentials.version == snmp::Version::v3) {
    fields["community_file"].reject("version 3 has a user, and no community");
    load_user(fields, folder, credentials);
    return credentials;
  }
  for (const auto* key : {"user", "context", "auth", "auth_password_file", "privacy", "privacy_password_file"})
    fields[key].reject(fmt::format("{} needs version = \"3\"", key));
  credentials.community = load_secret(fields["community_file"], folder, 1).value_or(credentials.community);
  return credentials;
}

std::variant<snmp::Oid, std::string> address_for(const map::Map& map, const std::optional<std::string>& given) {
  const auto& dialect = *map.agent;
  auto address = dialect.address;
  if (!given && !dialect.open_part) return address;
  if (address.empty()) return fmt::format("an agent of {} stands for one unit, which has no address", map.name);
  const auto parts = snmp::parse_oid(given.value_or(""));
  if (parts && parts->size() == address.size()) return *parts;
  if (parts && parts->size() == 1 && dialect.open_part) {
    address[*dialect.open_part] = parts->front();
    return address;
  }
  return fmt::format("a unit of {} needs an address such as \"{}\"; scan lists them", map.name,
                     snmp::oid_text(address));
}

}  // namespace cooling::agent
