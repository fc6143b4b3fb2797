#include "exporter/control/audit_log.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>

#include "drivers/modbus/descriptor.hpp"

namespace cooling::control {
namespace {

constexpr auto anonymous_spacing = std::chrono::minutes(1);
constexpr int anonymous_burst = 20;

std::string utc_now() {
  using namespace std::chrono;
  const auto now = system_clock::now();
  const auto milli = duration_cast<milliseconds>(now.time_since_epoch()).count() % 1000;
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(system_clock::to_time_t(now)), milli);
}

bool ends_in_torn_line(int fd, off_t size) {
  char last = '\n';
  return size > 0 && pread(fd, &last, 1, size - 1) == 1 && last != '\n';
}

}  // namespace

std::optional<std::string> AuditLog::append(const std::filesystem::path& file, std::string_view event,
                                            const Json& fields) {
  const std::lock_guard lock(file_mutex_);
  Json entry{{"format", audit_format}, {"time", utc_now()}, {"event", event}};
  entry.update(fields);
  auto line = json_text(entry) + '\n';
  const auto failure = [&](const std::string& cause) {
    return fmt::format("cannot write the audit log {}: {}", file.string(), cause);
  };
  const Descriptor log(open(file.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0640));
  struct stat status {};
  if (!log || fstat(log.get(), &status) != 0) return failure(error_text());
  if (!S_ISREG(status.st_mode)) return failure("it is not a regular file");
  if (ends_in_torn_line(log.get(), status.st_size)) line.insert(0, "\n");
  const auto written = write(log.get(), line.data(), line.size());
  if (written != static_cast<ssize_t>(line.size())) return failure(error_text(written < 0 ? errno : ENOSPC));
  if (fdatasync(log.get()) != 0) return failure(error_text());
  if (status.st_size == 0) {
    // A new file's name is on disk only once its folder is.
    const Descriptor folder(open((file.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (folder) fsync(folder.get());
  }
  return std::nullopt;
}

std::optional<std::uint64_t> AuditLog::allow_anonymous(TimePoint now) {
  const std::lock_guard lock(allowance_mutex_);
  const auto used_until = std::max(allowance_used_until_, now) + anonymous_spacing;
  if (used_until > now + anonymous_burst * anonymous_spacing) {
    ++left_out_;
    return std::nullopt;
  }
  allowance_used_until_ = used_until;
  return std::exchange(left_out_, 0);
}

}  // namespace cooling::control
