#include "exporter/cli/remote.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <cstdlib>

#include "drivers/text/text_file.hpp"
#include "exporter/cli/report.hpp"

namespace cooling::cli {
namespace {

std::string base64(const std::string& text) {
  const std::vector<unsigned char> bytes(text.begin(), text.end());
  std::vector<unsigned char> digits(bytes.size() / 3 * 4 + 5);
  return {digits.begin(),
          digits.begin() + EVP_EncodeBlock(digits.data(), bytes.data(), static_cast<int>(bytes.size()))};
}

}  // namespace

http::ClientRequest Remote::request(const std::string& target) const {
  return {.url = url.substr(0, url.find_last_not_of('/') + 1) + target,
          .ca_file = ca_file,
          .cert_file = cert_file,
          .key_file = key_file};
}

http::ClientResponse Remote::get(const std::string& target) const {
  auto asked = request(target);
  if (!user.empty()) {
    const auto password = read_secret(password_file, "COOLING_EXPORTER_PASSWORD", "password", "--password-file");
    asked.headers.emplace_back("Authorization", "Basic " + base64(user + ':' + password));
  }
  auto response = http::fetch(asked);
  if (response.status != 401) return response;
  throw std::runtime_error(url + (user.empty() ? " asks for a password; give --user and --password-file"
                                               : " refused this user and password"));
}

std::string read_secret(const std::string& file, const char* variable, std::string_view what, std::string_view flag) {
  std::optional<std::string> secret;
  if (!file.empty()) {
    text::Problems problems;
    secret = read_text_file(file, problems);
    if (!secret) throw std::runtime_error(problems.errors().front());
  } else if (const char* value = std::getenv(variable)) {
    secret = value;
  } else {
    throw UsageError(fmt::format("give the {} with {} FILE, or in {}", what, flag, variable));
  }
  return secret->erase(secret->find_last_not_of("\r\n") + 1);
}

}  // namespace cooling::cli
