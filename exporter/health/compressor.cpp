#include "exporter/health/compressor.hpp"

#include <fmt/format.h>

namespace cooling::health {
namespace {

constexpr Duration cycling_window = 30min;
constexpr std::size_t starts_to_fire = 7;
constexpr std::size_t starts_to_go_on = 4;

}  // namespace

void Compressor::remember(const Memo& memo) {
  memo.keep("starts", starts_.count);
  memo.keep("recent_starts", recent_starts_);
  memo.keep("rested", rested_);
}

void Compressor::observe(const Observation& seen, Ledger& ledger) {
  if (seen.value(starts_.point)) {
    if (rested_ && seen.is_on(starts_.point)) {
      ++starts_.count;
      recent_starts_.push_back(seen.now);
    }
    rested_ = !seen.is_on(starts_.point);
  }
  std::erase_if(recent_starts_, [&](TimePoint start) { return seen.now - start >= cycling_window; });

  const Key key(Kind::compressor_short_cycling, name_);
  const auto count = recent_starts_.size();
  const bool too_many = count >= (ledger.is_due(key) ? starts_to_go_on : starts_to_fire);
  if (auto* finding = ledger.tell(key, too_many || ledger.age() >= cycling_window ? Truth(too_many) : std::nullopt)) {
    const auto number = map::instance_of(name_).empty() ? "" : ' ' + std::string(map::instance_of(name_).substr(1));
    finding->title = {fmt::format("Compressor{} started {} times in half an hour", number, count),
                      fmt::format("压缩机{}半小时内启动了 {} 次", number.empty() ? "" : number + ' ', count)};
  }
}

}  // namespace cooling::health
