#include "drivers/text/zip.hpp"

#include <fmt/format.h>
#include <minizip/unzip.h>

#include <array>
#include <cstdio>

namespace cooling::text {
namespace {

// In zip64, a directory entry has FFFFFFFF for its sizes and offset, and their values in an extra field. On 64-bit
// machines minizip 1.1 misses that. Within our limits each fits 32 bits, so it is put back in its usual place.
std::string without_zip64_entries(std::string bytes) {
  constexpr std::size_t entry_size = 46;
  const auto number_at = [&](std::size_t at) -> std::size_t {
    return static_cast<unsigned char>(bytes[at]) + 256U * static_cast<unsigned char>(bytes[at + 1]);
  };
  for (auto at = bytes.find("PK\1\2"); at != std::string::npos && at + entry_size <= bytes.size();) {
    auto field = at + entry_size + number_at(at + 28);
    const auto end = std::min(field + number_at(at + 30), bytes.size());
    while (field + 4 <= end && number_at(field) != 1) field += 4 + number_at(field + 2);
    field += 4;
    for (const std::size_t place : {at + 24, at + 20, at + 42}) {
      if (field + 8 > end || bytes.compare(place, 4, "\xFF\xFF\xFF\xFF") != 0) continue;
      bytes.replace(place, 4, bytes.substr(field, 4));
      field += 8;
    }
    at = bytes.find("PK\1\2", end);
  }
  return bytes;
}

}  // namespace

void UnpackedBytes::add(std::size_t bytes) {
  if (bytes > left_)
    throw TableError(fmt::format("it unpacks to more than the limit of {} MiB", largest_unpacked >> 20U));
  left_ -= bytes;
}

Zip::Zip(std::string_view bytes) : bytes_(without_zip64_entries(std::string(bytes))), file_(nullptr, unzClose) {
  zlib_filefunc_def access{};
  fill_fopen_filefunc(&access);
  access.opaque = &bytes_;
  access.zopen_file = [](voidpf memory, const char* /*name*/, int /*mode*/) -> voidpf {
    auto& archive = *static_cast<std::string*>(memory);
    return fmemopen(archive.data(), archive.size(), "rb");
  };
  file_.reset(unzOpen2("", &access));
  if (!file_) throw TableError("the xlsx file is damaged; open it and save it again");
}

std::string Zip::part(const std::string& name) {
  std::string content;
  constexpr int any_case = 2;
  if (unzLocateFile(file_.get(), name.c_str(), any_case) != UNZ_OK) return content;
  std::array<char, 16384> chunk{};
  int size = unzOpenCurrentFile(file_.get());
  while (size >= 0 && (size = unzReadCurrentFile(file_.get(), chunk.data(), chunk.size())) > 0) {
    unpacked_.add(static_cast<std::size_t>(size));
    content.append(chunk.data(), static_cast<std::size_t>(size));
  }
  if (size < 0 || unzCloseCurrentFile(file_.get()) != UNZ_OK) throw TableError("the xlsx file is damaged in " + name);
  return content;
}

}  // namespace cooling::text
