// HTTP basic authentication against bcrypt hashes. Hashing is slow by design, so it has a thread of its own.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace cooling::http {

using Users = std::map<std::string, std::string>;  // name to hash

// Also false for a cost above 18, at which one check takes many seconds.
bool is_bcrypt_hash(std::string_view text);

class PasswordChecker {
 public:
  enum class Result { right, wrong, busy };
  using Done = std::function<void(Result)>;

  explicit PasswordChecker(std::size_t max_waiting) : max_waiting_(max_waiting) {}
  ~PasswordChecker();

  // Calls `done` before returning if no hashing is needed, and otherwise on the checker's thread.
  // `users` must not be empty.
  void check(const Users& users, std::string_view authorization, Done done);

 private:
  struct Attempt {
    std::string hash;
    std::string password;
    bool user_exists = false;
    Done done;
  };

  bool remembered(const Attempt& attempt) const;
  void work();

  const std::size_t max_waiting_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Attempt> waiting_;
  std::map<std::string, std::string> accepted_;  // hash to password; wrong attempts cannot grow it
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace cooling::http
