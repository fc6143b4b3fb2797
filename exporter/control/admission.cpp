#include "exporter/control/admission.hpp"

#include <fmt/format.h>
#include <openssl/crypto.h>

namespace cooling::control {
namespace {

// Padded, so that the comparison takes the same time whatever the secret's length.
bool same_secret(std::string_view given, std::string_view secret) {
  std::array<char, config::Writes::longest_secret + 1> a{};
  std::array<char, config::Writes::longest_secret + 1> b{};
  given.copy(a.data(), a.size());
  secret.copy(b.data(), b.size());
  return CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0 && given.size() == secret.size();
}

std::string_view bearer_token(std::string_view header) {
  constexpr std::string_view scheme = "bearer ";
  if (text::lower_case(header.substr(0, scheme.size())) != scheme) return {};
  return header.substr(std::min(header.find_first_not_of(' ', scheme.size()), header.size()));
}

}  // namespace

std::optional<bool> parse_dry_run(const std::map<std::string, std::string>& query) {
  if (query.empty()) return false;
  const auto& [key, value] = *query.begin();
  if (query.size() > 1 || key != "dry_run" || (value != "true" && value != "false")) return std::nullopt;
  return value == "true";
}

std::variant<const config::Token*, Outcome> authenticate(const config::Config& config, const WriteRequest& request) {
  if (!config.writes) return rejection(403, "writes_disabled", "this exporter has no [writes] in its configuration");
  if (!request.tls && !request.loopback && !config.writes->allow_plaintext) {
    return rejection(403, "plaintext",
                     "tokens from other hosts need TLS (--web.config.file), or allow_plaintext = true");
  }
  const auto given = bearer_token(request.authorization);
  const config::Token* found = nullptr;
  for (const auto& token : config.writes->tokens) {
    if (same_secret(given, token.secret)) found = &token;
  }
  if (found == nullptr)
    return rejection(401, "unauthorized", "this needs the header Authorization: Bearer TOKEN, with a valid token");
  return found;
}

std::variant<Order, Outcome> admit(const config::Config& config, const config::Token& token,
                                   const WriteRequest& request, std::time_t now) {
  if (!token.may_write)
    return rejection(403, "forbidden", fmt::format(R"(the token "{}" lacks "write" in its may list)", token.name));
  const auto* device = config.find(request.device);
  if (device == nullptr)
    return rejection(404, "not_found", fmt::format("there is no device \"{:.200}\"", request.device));
  if (token.devices &&
      std::ranges::count(*token.devices, static_cast<std::size_t>(device - config.devices.data())) == 0) {
    return rejection(403, "forbidden",
                     fmt::format(R"(the token "{}" may not write to "{}")", token.name, device->name));
  }
  const auto index = device->map->index_of(request.point);
  if (!index) {
    return rejection(404, "not_found",
                     fmt::format("{} has no point \"{:.200}\"{}", device->map->name, request.point,
                                 text::suggestion(request.point, device->map->point_names())));
  }
  const auto permission = device->writable.find(*index);
  if (permission == device->writable.end()) {
    return rejection(403, "forbidden",
                     fmt::format("{} is not in the writable list of \"{}\"", request.point, device->name));
  }
  const auto dry_run = parse_dry_run(request.query);
  if (!dry_run) return rejection(400, "malformed", "the only query is dry_run=true or dry_run=false");
  auto wanted = parse_wanted(request.body, device->map->points[*index], permission->second, now);
  if (auto* refusal = std::get_if<Outcome>(&wanted)) return std::move(*refusal);
  return Order{device, *index, std::get<Wanted>(wanted), *dry_run};
}

}  // namespace cooling::control
