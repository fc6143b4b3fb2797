// The audit log: one JSON object a line, on disk before the call returns. docs/writes.md gives the format.
#pragma once

#include <filesystem>
#include <mutex>

#include "exporter/control/value_json.hpp"

namespace cooling::control {

constexpr int audit_format = 1;

class AuditLog {
 public:
  // The file is opened for each line, so it can be rotated at any time. Gives the cause when it fails.
  std::optional<std::string> append(const std::filesystem::path& file, std::string_view event, const Json& fields);

  // A client without a token gets few lines, so that it cannot fill the disk. Gives nothing when this one is to be
  // left out, and otherwise how many were since the last.
  std::optional<std::uint64_t> allow_anonymous(TimePoint now);
  // Past this size, such lines are left out altogether.
  static constexpr std::uintmax_t anonymous_size_limit = std::uintmax_t{16} << 20U;

 private:
  std::mutex file_mutex_;
  std::mutex allowance_mutex_;
  TimePoint allowance_used_until_ = TimePoint::min();
  std::uint64_t left_out_ = 0;
};

}  // namespace cooling::control
