#include "exporter/memory/database.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <thread>

#include "exporter/memory/calendar.hpp"
#include "exporter/memory/tables.hpp"

namespace cooling::memory {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t mebibyte = 1U << 20U;
// A save changes a little in each of some twenty places, and whole pages are written.
constexpr std::uintmax_t page_size = 1024;
// Checking a larger file would hold up the start. Its damage is found when that part is used.
constexpr std::uintmax_t largest_checked = 8 * mebibyte;

[[noreturn]] void fail_with_errno(const std::string& what) {
  throw SqlError(fmt::format("{}: {}", what, error_text()), SqlError::Cause::other);
}

std::uintmax_t size_or_zero(const fs::path& file) {
  std::error_code missing;
  const auto size = fs::file_size(file, missing);
  return missing ? 0 : size;
}

ino_t inode_of(const fs::path& file) {
  struct stat status {};
  if (stat(file.c_str(), &status) != 0) fail_with_errno("the file has gone");
  return status.st_ino;
}

}  // namespace

std::uint64_t DiskSpace::reserve() const { return std::clamp(size / 10, 4 * mebibyte, 64 * mebibyte); }

DiskSpace disk_space(const fs::path& folder) {
  std::error_code error;
  const auto space = fs::space(folder, error);
  if (error) throw SqlError("cannot see its folder: " + error.message(), SqlError::Cause::other);
  return {space.capacity, space.available};
}

Database::Database(const fs::path& folder) {
  if (folder.empty()) {
    create_tables(connection_.emplace(":memory:"));
    return;
  }
  file_ = fs::absolute(folder) / database_name;
  lock(folder);
  open();
  inode_ = inode_of(file_);
}

// On the folder, since closing any descriptor of the file would drop SQLite's own locks.
void Database::lock(const fs::path& folder) {
  lock_ = Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock_) fail_with_errno("cannot open its folder");
  // SQLite would name another cause.
  if (access(folder.c_str(), W_OK) != 0) fail_with_errno("cannot write in its folder");
  // An exporter that was just killed may hold it for a moment more.
  for (int tries = 0; flock(lock_.get(), LOCK_EX | LOCK_NB) != 0; ++tries) {
    if (errno != EWOULDBLOCK) fail_with_errno("cannot lock its folder");
    if (tries == 20) throw NotOurs("another exporter is using it; give each a --storage.path of its own");
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

void Database::open() {
  const auto size = size_or_zero(file_);
  // SQLite would take it for a new one, and delete the log.
  if (size == 0 && size_or_zero(file_.string() + "-wal") > 0)
    throw SqlError("the file is empty or missing, though its log is not", SqlError::Cause::damage);
  // SQLite takes a file of one byte for an empty one too.
  if (size > 0 && size < page_size) throw SqlError("the file is cut short", SqlError::Cause::damage);
  auto& db = connection_.emplace(file_.string());
  db.leave_untouched(true);
  db.run("PRAGMA cache_size = -256");
  const auto version = db.integer("PRAGMA user_version");
  if (version > schema_version) {
    throw NotOurs(
        fmt::format("it is from a later release, with schema {} where this one knows {}, and is left "
                    "untouched; run that release, or move the file away and restart",
                    version, schema_version));
  }
  is_new_ = db.integer("SELECT count(*) FROM sqlite_schema") == 0;
  if (!is_new_ && db.integer("PRAGMA application_id") != application_id)
    throw NotOurs("it is another program's database, and is left untouched; move it away and restart");
  if (size <= largest_checked || size % page_size != 0) {
    auto check = db.query("PRAGMA quick_check(1)");
    if (check.next() && check.text(0) != "ok") throw SqlError("it fails its check", SqlError::Cause::damage);
  }
  if (is_new_) db.run(fmt::format("PRAGMA page_size = {}", page_size));
  // A commit is on the disk when it returns. The log is folded into the file, and cut back, at 1 MiB.
  db.run(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 1000; "
      "PRAGMA journal_size_limit = 1048576; PRAGMA temp_store = MEMORY; PRAGMA secure_delete = OFF");
  if (is_new_) create_tables(db);
  db.leave_untouched(false);
}

void Database::check_presence() const {
  if (!file_.empty() && inode_of(file_) != inode_) throw SqlError("the file was replaced", SqlError::Cause::other);
}

std::optional<std::string> Database::keep_within(const DiskSpace& space) {
  const bool is_low = space.available < space.reserve();
  // A limit below the file's size is taken as its size.
  if (is_low != is_capped_) sql().run(is_low ? "PRAGMA max_page_count = 1" : "PRAGMA max_page_count = 1073741823");
  is_capped_ = is_low;
  if (!is_low) return std::nullopt;
  auto cause = fmt::format("the disk is nearly full, and its last {} MiB are left to the audit log and others",
                           space.reserve() / mebibyte);
  if (space.available < space.reserve() / 2) throw SqlError(cause, SqlError::Cause::passing);
  return cause;
}

fs::path set_aside(const fs::path& folder) {
  const auto file = (folder / database_name).string();
  const auto stem = file + local_text(std::time(nullptr), ".damaged-%Y%m%d-%H%M%S");
  auto aside = stem;
  for (int number = 2; fs::exists(aside) || fs::exists(aside + "-wal"); ++number)
    aside = fmt::format("{}.{}", stem, number);
  for (const auto* suffix : {"-wal", "-shm", ""}) {
    if (fs::exists(file + suffix)) fs::rename(file + suffix, aside + suffix);
  }
  return aside;
}

}  // namespace cooling::memory
