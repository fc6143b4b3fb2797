#include "exporter/http/passwords.hpp"

#include <crypt.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "drivers/text/problems.hpp"

namespace cooling::http {
namespace {

struct Credentials {
  std::string user;
  std::string password;
};

std::optional<Credentials> parse_basic(std::string_view authorization) {
  if (text::lower_case(authorization.substr(0, 6)) != "basic ") return {};
  std::string encoded(authorization.substr(6));
  std::erase_if(encoded, [](char c) { return c == ' ' || c == '\t' || c == '='; });
  const auto size = encoded.size() * 3 / 4;
  encoded.resize((encoded.size() + 3) / 4 * 4, '=');  // OpenSSL needs the padding, which a client may leave off
  std::vector<unsigned char> bytes(encoded.begin(), encoded.end());
  const auto* digits = reinterpret_cast<const unsigned char*>(encoded.data());
  if (EVP_DecodeBlock(bytes.data(), digits, static_cast<int>(encoded.size())) < 0) return {};
  const std::string text(bytes.data(), bytes.data() + size);
  const auto colon = text.find(':');
  // crypt() would ignore whatever follows a NUL.
  if (colon == std::string::npos || text.find('\0') != std::string::npos) return {};
  return Credentials{text.substr(0, colon), text.substr(colon + 1)};
}

bool equal_in_constant_time(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

bool hashes_to(const std::string& password, const std::string& hash) {
  const auto scratch = std::make_unique<crypt_data>();
  const char* result = crypt_rn(password.c_str(), hash.c_str(), scratch.get(), sizeof(crypt_data));
  return result != nullptr && equal_in_constant_time(result, hash);
}

std::string_view cost(std::string_view hash) { return hash.substr(4, 2); }

}  // namespace

bool is_bcrypt_hash(std::string_view text) {
  constexpr std::string_view alphabet = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
  return text.size() == 60 && (text.starts_with("$2a$") || text.starts_with("$2b$") || text.starts_with("$2y$")) &&
         text.find_first_not_of("0123456789", 4) == 6 && text[6] == '$' && cost(text) >= "04" && cost(text) <= "18" &&
         text.find_first_not_of(alphabet, 7) == std::string_view::npos;
}

PasswordChecker::~PasswordChecker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void PasswordChecker::check(const Users& users, std::string_view authorization, Done done) {
  const auto credentials = parse_basic(authorization);
  if (!credentials) return done(Result::wrong);
  // An unknown user is hashed too, so that the time taken does not tell which names exist.
  auto user = users.find(credentials->user);
  const bool exists = user != users.end();
  if (!exists) user = std::ranges::max_element(users, {}, [](const auto& entry) { return cost(entry.second); });
  Attempt attempt{user->second, credentials->password, exists, std::move(done)};

  std::unique_lock lock(mutex_);
  const bool right = remembered(attempt);
  if (right || waiting_.size() >= max_waiting_) {
    lock.unlock();
    return attempt.done(right ? Result::right : Result::busy);
  }
  if (!thread_.joinable()) thread_ = std::thread([this] { work(); });
  waiting_.push_back(std::move(attempt));
  wake_.notify_one();
}

bool PasswordChecker::remembered(const Attempt& attempt) const {
  const auto found = accepted_.find(attempt.hash);
  return attempt.user_exists && found != accepted_.end() && equal_in_constant_time(found->second, attempt.password);
}

void PasswordChecker::work() {
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    if (stopping_) return;
    const Attempt attempt = std::move(waiting_.front());
    waiting_.pop_front();
    bool right = remembered(attempt);
    lock.unlock();
    if (!right && hashes_to(attempt.password, attempt.hash) && attempt.user_exists) {
      right = true;
      const std::lock_guard relock(mutex_);
      accepted_[attempt.hash] = attempt.password;
    }
    attempt.done(right ? Result::right : Result::wrong);
  }
}

}  // namespace cooling::http
