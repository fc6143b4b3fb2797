// The parts of a zip archive in memory, which minizip unpacks. It throws `TableError`.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "drivers/text/table.hpp"

namespace cooling::text {

// Counts what a file unpacks to, so that a small one cannot fill the memory.
class UnpackedBytes {
 public:
  void add(std::size_t bytes);

 private:
  std::size_t left_ = largest_unpacked;
};

class Zip {
 public:
  explicit Zip(std::string_view bytes);

  // Empty for a part that is not there.
  std::string part(const std::string& name);

 private:
  std::string bytes_;
  std::unique_ptr<void, int (*)(void*)> file_;
  UnpackedBytes unpacked_;
};

}  // namespace cooling::text
