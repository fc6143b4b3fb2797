// What a judge knows, as JSON by names, so that it outlasts a reload or a restart. One `remember` function in each
// class serves both ways. Whatever is missing or malformed on the way back keeps its first value.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "drivers/modbus/line.hpp"

namespace cooling::health {

class Memo {
 public:
  static Memo saving(nlohmann::json& into) { return {&into, nullptr, {}}; }
  // `shift` is added to every time, since the steady clock starts afresh with the machine.
  static Memo restoring(const nlohmann::json& from, Duration shift = {}) { return {nullptr, &from, shift}; }

  // A restart, unlike a reload, leaves a gap in which nothing was seen.
  Memo for_restart() const { return {into_, from_, shift_, true}; }
  bool is_for_restart() const { return is_for_restart_; }

  bool is_saving() const { return into_ != nullptr; }
  Memo operator[](std::string_view key) const;
  // While restoring: the keys that were saved here.
  std::vector<std::string> keys() const;

  template <class Value>
  void keep(std::string_view key, Value& value) const {
    (*this)[key].keep(value);
  }
  template <class Value>
  void keep(std::string_view key, std::optional<Value>& value) const {
    if (is_saving() ? value.has_value() : (*this)[key].from_ != nullptr) keep(key, value ? *value : *(value = Value{}));
  }

 private:
  Memo(nlohmann::json* into, const nlohmann::json* from, Duration shift, bool is_for_restart = false)
      : into_(into), from_(from), shift_(shift), is_for_restart_(is_for_restart) {}
  Memo item(std::size_t index) const;
  std::size_t size() const;

  void keep(bool& value) const;
  void keep(double& value) const;
  void keep(std::int64_t& value) const;
  void keep(std::string& value) const;
  void keep(Duration& value) const;
  void keep(TimePoint& value) const;
  template <class Value>
  void keep(std::vector<Value>& values) const {
    if (!is_saving()) values.assign(size(), Value{});
    for (std::size_t i = 0; i < values.size(); ++i) item(i).keep(values[i]);
  }
  template <class Value>
  void keep(Value& value) const {
    if constexpr (std::is_class_v<Value>) {
      value.remember(*this);
    } else {
      auto number = static_cast<std::int64_t>(value);
      keep(number);
      value = static_cast<Value>(number);
    }
  }

  nlohmann::json* into_;
  const nlohmann::json* from_;  // null too where nothing was saved
  Duration shift_;
  bool is_for_restart_;
};

}  // namespace cooling::health
