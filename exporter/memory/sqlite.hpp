// SQLite's handles as owned values. Whatever fails throws `SqlError`.
#pragma once

#include <concepts>
#include <cstdint>
#include <ctime>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

struct sqlite3;
struct sqlite3_stmt;

namespace cooling::memory {

struct SqlError : std::runtime_error {
  enum class Cause : std::uint8_t {
    damage,   // the file is no whole database
    passing,  // no room, or another program holds a lock; the connection stays good
    other
  };
  SqlError(const std::string& message, Cause its_cause) : runtime_error(message), cause(its_cause) {}
  Cause cause;
};

class Statement {
 public:
  Statement(sqlite3* connection, std::string_view sql);

  // Starts it afresh with these parameters.
  template <class... Values>
  Statement& with(const Values&... values) {
    restart();
    (bind(values), ...);
    return *this;
  }
  // Each binds the next parameter.
  void bind(std::string_view text);
  void bind(std::span<const unsigned char> bytes);
  void bind(double number);
  void bind(std::integral auto number) { bind_integer(static_cast<std::int64_t>(number)); }
  void bind(std::nullopt_t);
  template <class Value>
  void bind(const std::optional<Value>& value) {
    value ? bind(*value) : bind(std::nullopt);
  }

  // False after the last row.
  bool next();
  void run();

  bool is_null(int column) const;
  std::int64_t integer(int column) const;
  std::time_t time(int column) const { return static_cast<std::time_t>(integer(column)); }
  std::optional<double> number(int column) const;
  std::string text(int column) const;

 private:
  void restart();
  void bind_integer(std::int64_t number);

  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
  int bound_ = 0;
};

class Connection {
 public:
  // Makes the file if there is none.
  explicit Connection(const std::string& file);

  void run(const std::string& statements);
  Statement prepare(std::string_view sql) { return {connection_.get(), sql}; }
  template <class... Values>
  Statement query(std::string_view sql, const Values&... values) {
    auto statement = prepare(sql);
    statement.with(values...);
    return statement;
  }
  // The first column of the first row; 0 without one.
  template <class... Values>
  std::int64_t integer(std::string_view sql, const Values&... values) {
    auto statement = query(sql, values...);
    return statement.next() ? statement.integer(0) : 0;
  }
  std::int64_t changes() const;
  // Closing folds the write-ahead log into the file, unless this says not to.
  void leave_untouched(bool untouched);

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

// Is rolled back unless it was committed.
class Transaction {
 public:
  explicit Transaction(Connection& connection) : connection_(connection) { connection_.run("BEGIN"); }
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();
  void commit();

 private:
  Connection& connection_;
  bool open_ = true;
};

}  // namespace cooling::memory
