#include "exporter/health/memo.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace cooling::health {

Memo Memo::operator[](std::string_view key) const {
  if (is_saving()) return {&(*into_)[std::string(key)], nullptr, shift_, is_for_restart_};
  if (from_ == nullptr || !from_->is_object()) return {nullptr, nullptr, shift_, is_for_restart_};
  const auto found = from_->find(key);
  return {nullptr, found == from_->end() ? nullptr : &*found, shift_, is_for_restart_};
}

std::vector<std::string> Memo::keys() const {
  std::vector<std::string> found;
  if (from_ == nullptr || !from_->is_object()) return found;
  for (const auto& entry : from_->items()) found.push_back(entry.key());
  return found;
}

Memo Memo::item(std::size_t index) const {
  if (is_saving()) return {&(*into_)[index], nullptr, shift_, is_for_restart_};
  return {nullptr, &(*from_)[index], shift_, is_for_restart_};
}

std::size_t Memo::size() const { return from_ != nullptr && from_->is_array() ? from_->size() : 0; }

void Memo::keep(bool& value) const {
  if (is_saving()) *into_ = value;
  if (from_ != nullptr && from_->is_boolean()) from_->get_to(value);
}

void Memo::keep(double& value) const {
  if (is_saving()) *into_ = value;
  if (from_ != nullptr && from_->is_number()) from_->get_to(value);
}

void Memo::keep(std::int64_t& value) const {
  if (is_saving()) *into_ = value;
  if (from_ != nullptr && from_->is_number_integer()) from_->get_to(value);
}

void Memo::keep(std::string& value) const {
  if (is_saving()) *into_ = value;
  if (from_ != nullptr && from_->is_string()) from_->get_to(value);
}

// A century at most, so that no sum of saved times overflows.
void Memo::keep(Duration& value) const {
  constexpr Duration longest = std::chrono::years(100);
  std::int64_t count = value.count();
  keep(count);
  if (!is_saving()) value = std::clamp(Duration(count), -longest, longest);
}

void Memo::keep(TimePoint& value) const {
  auto since_epoch = value.time_since_epoch();
  keep(since_epoch);
  if (from_ != nullptr) value = TimePoint(since_epoch + shift_);
}

}  // namespace cooling::health
