#include "exporter/control/audit_log.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <utility>

#include "drivers/modbus/descriptor.hpp"

namespace cooling::control {
namespace {

namespace fs = std::filesystem;

constexpr auto anonymous_spacing = std::chrono::minutes(1);
constexpr int anonymous_burst = 20;
constexpr std::size_t piece_size = 2 * Recovery::smallest_piece;
constexpr std::size_t pieces_always_read = 4;

bool ends_in_torn_line(int fd, off_t size) {
  char last = '\n';
  return size > 0 && pread(fd, &last, 1, size - 1) == 1 && last != '\n';
}

// The log, and then the likes of audit.jsonl.1 and audit.jsonl-20260301 that are not compressed, the newest first.
std::vector<fs::path> files_of_log(const fs::path& file) {
  constexpr std::array compressed{".gz", ".bz2", ".xz", ".zst", ".lz4", ".zip"};
  const auto own_name = file.filename().string();
  std::vector<std::pair<fs::file_time_type, fs::path>> rotated;
  std::error_code error;
  for (fs::directory_iterator entry(file.parent_path() / ".", error), end; !error && entry != end;
       entry.increment(error)) {
    const auto name = entry->path().filename().string();
    const auto ends_name = [&](const char* suffix) { return name.ends_with(suffix); };
    if (name == own_name || !name.starts_with(own_name) || std::ranges::any_of(compressed, ends_name)) continue;
    std::error_code gone;
    rotated.emplace_back(entry->last_write_time(gone), file.parent_path() / name);
  }
  std::ranges::sort(rotated, std::greater());
  std::vector files{file};
  for (auto& [time, path] : rotated) files.push_back(std::move(path));
  return files;
}

// Gives the cause when the file could not be read.
std::optional<std::string> read_backwards(const fs::path& file, Recovery& recovery,
                                          const std::function<bool()>& may_go_on) {
  const Descriptor log(open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  struct stat status {};
  if (!log || fstat(log.get(), &status) != 0) return errno == ENOENT ? std::nullopt : std::optional(error_text());
  if (!S_ISREG(status.st_mode)) return "it is not a regular file";
  std::string piece(piece_size, '\0');
  for (auto end = status.st_size; end > 0 && may_go_on();) {
    const auto start = std::max<off_t>(end - static_cast<off_t>(piece_size), 0);
    const auto size = pread(log.get(), piece.data(), static_cast<std::size_t>(end - start), start);
    if (size != end - start) return error_text(size < 0 ? errno : EIO);
    const std::string_view lines(piece.data(), static_cast<std::size_t>(size));
    // A piece's first line is cut, so it is read again with the next. One that fills the piece is no line of ours.
    const auto cut = start == 0 ? 0 : std::min(lines.find('\n'), lines.size());
    recovery.take(lines.substr(cut));
    end = cut == lines.size() ? start : start + static_cast<off_t>(cut);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> append_line(const fs::path& file, std::string line) {
  const auto failure = [&](const std::string& cause) {
    return fmt::format("cannot write the audit log {}: {}", file.string(), cause);
  };
  const Descriptor log(open(file.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0640));
  struct stat status {};
  if (!log || fstat(log.get(), &status) != 0) return failure(error_text());
  if (!S_ISREG(status.st_mode)) return failure("it is not a regular file");
  if (ends_in_torn_line(log.get(), status.st_size)) line.insert(0, "\n");
  line += '\n';
  // After a short write, the next one gives the cause.
  for (std::string_view rest = line; !rest.empty();) {
    const auto written = write(log.get(), rest.data(), rest.size());
    if (written <= 0) return failure(error_text(written < 0 ? errno : ENOSPC));
    rest.remove_prefix(static_cast<std::size_t>(written));
  }
  if (fdatasync(log.get()) != 0) return failure(error_text());
  if (status.st_size == 0) {
    // A new file's name is on disk only once its folder is.
    const Descriptor folder(open((file.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (folder) fsync(folder.get());
  }
  return std::nullopt;
}

bool read_back_log(const fs::path& file, Recovery& recovery, const std::function<bool()>& may_go_on) {
  std::size_t pieces = 0;
  bool whole = true;
  const auto goes_on = [&] { return whole = whole && (++pieces <= pieces_always_read || may_go_on()); };
  for (const auto& path : files_of_log(file)) {
    if (const auto cause = read_backwards(path, recovery, goes_on))
      spdlog::warn("cannot read back the audit log {}: {}", path.string(), *cause);
  }
  return whole;
}

std::optional<std::uint64_t> AnonymousLines::allow(TimePoint now) {
  const auto used_until = std::max(used_until_, now) + anonymous_spacing;
  if (used_until > now + anonymous_burst * anonymous_spacing) {
    ++left_out_;
    return std::nullopt;
  }
  used_until_ = used_until;
  return std::exchange(left_out_, 0);
}

}  // namespace cooling::control
