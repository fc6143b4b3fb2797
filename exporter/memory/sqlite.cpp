#include "exporter/memory/sqlite.hpp"

#include <spdlog/spdlog.h>
#include <sqlite3.h>

#include <system_error>

namespace cooling::memory {
namespace {

void must_succeed(sqlite3* connection, int result) {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
  std::string message = sqlite3_errmsg(connection);
  const int system = sqlite3_system_errno(connection);
  if ((result == SQLITE_IOERR || result == SQLITE_CANTOPEN) && system != 0)
    message += ": " + std::generic_category().message(system);
  if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB) throw SqlError(message, SqlError::Cause::damage);
  throw SqlError(message,
                 result == SQLITE_FULL || result == SQLITE_BUSY ? SqlError::Cause::passing : SqlError::Cause::other);
}

void must_succeed(sqlite3_stmt* statement, int result) { must_succeed(sqlite3_db_handle(statement), result); }

}  // namespace

Statement::Statement(sqlite3* connection, std::string_view sql) : statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  must_succeed(connection,
               sqlite3_prepare_v2(connection, sql.data(), static_cast<int>(sql.size()), &prepared, nullptr));
  statement_.reset(prepared);
}

void Statement::restart() {
  sqlite3_reset(statement_.get());
  bound_ = 0;
}

void Statement::bind(std::string_view text) {
  must_succeed(statement_.get(), sqlite3_bind_text64(statement_.get(), ++bound_, text.empty() ? "" : text.data(),
                                                     text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(std::span<const unsigned char> bytes) {
  must_succeed(statement_.get(),
               sqlite3_bind_blob64(statement_.get(), ++bound_, bytes.data(), bytes.size(), SQLITE_TRANSIENT));
}

void Statement::bind(double number) {
  must_succeed(statement_.get(), sqlite3_bind_double(statement_.get(), ++bound_, number));
}

void Statement::bind_integer(std::int64_t number) {
  must_succeed(statement_.get(), sqlite3_bind_int64(statement_.get(), ++bound_, number));
}

void Statement::bind(std::nullopt_t) { must_succeed(statement_.get(), sqlite3_bind_null(statement_.get(), ++bound_)); }

bool Statement::next() {
  const int result = sqlite3_step(statement_.get());
  must_succeed(statement_.get(), result);
  return result == SQLITE_ROW;
}

void Statement::run() {
  while (next()) {
  }
}

bool Statement::is_null(int column) const { return sqlite3_column_type(statement_.get(), column) == SQLITE_NULL; }

std::int64_t Statement::integer(int column) const { return sqlite3_column_int64(statement_.get(), column); }

std::optional<double> Statement::number(int column) const {
  return is_null(column) ? std::nullopt : std::optional(sqlite3_column_double(statement_.get(), column));
}

std::string Statement::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  if (bytes == nullptr) return {};
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

Connection::Connection(const std::string& file) : connection_(nullptr, sqlite3_close_v2) {
  sqlite3* opened = nullptr;
  const int result =
      sqlite3_open_v2(file.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(opened);
  must_succeed(opened, result);
  sqlite3_busy_timeout(opened, 2000);
}

void Connection::run(const std::string& statements) {
  must_succeed(connection_.get(), sqlite3_exec(connection_.get(), statements.c_str(), nullptr, nullptr, nullptr));
}

std::int64_t Connection::changes() const { return sqlite3_changes(connection_.get()); }

void Connection::leave_untouched(bool untouched) {
  sqlite3_db_config(connection_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, untouched ? 1 : 0, nullptr);
}

Transaction::~Transaction() {
  try {
    if (open_) connection_.run("ROLLBACK");
  } catch (const std::exception& error) {
    // After some errors SQLite has rolled back by itself.
    spdlog::debug("storage: {}", error.what());
  }
}

void Transaction::commit() {
  connection_.run("COMMIT");
  open_ = false;
}

}  // namespace cooling::memory
