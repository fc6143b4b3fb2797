// The database's file: who may open it, what becomes of a damaged one, and how much of the disk it may take.
#pragma once

#include <sys/types.h>

#include <filesystem>

#include "drivers/modbus/descriptor.hpp"
#include "exporter/memory/sqlite.hpp"

namespace cooling::memory {

constexpr auto database_name = "memory.db";

// Trying again cannot help: the file is another exporter's, another program's, or a later release's.
struct NotOurs : std::runtime_error {
  using runtime_error::runtime_error;
};

struct DiskSpace {
  std::uint64_t size = 0;
  std::uint64_t available = 0;

  // What is left to the audit log and to everything else.
  std::uint64_t reserve() const;
};
DiskSpace disk_space(const std::filesystem::path& folder);

class Database {
 public:
  // An empty folder means memory only. It throws `SqlError` or `NotOurs`.
  explicit Database(const std::filesystem::path& folder);

  Connection& sql() { return *connection_; }
  bool is_new() const { return is_new_; }

  // Throws if the file is no longer the one that was opened.
  void check_presence() const;
  // Within the reserve the file may not grow, and it gives the cause. Within half of it, it throws.
  std::optional<std::string> keep_within(const DiskSpace& space);
  // Nothing more is written to it, not even at closing.
  void abandon() { connection_->leave_untouched(true); }

 private:
  void lock(const std::filesystem::path& folder);
  void open();

  std::filesystem::path file_;
  Descriptor lock_;
  std::optional<Connection> connection_;
  ino_t inode_ = 0;
  bool is_new_ = false;
  bool is_capped_ = false;
};

// Renames a closed database and its log, and gives the new name.
std::filesystem::path set_aside(const std::filesystem::path& folder);

}  // namespace cooling::memory
