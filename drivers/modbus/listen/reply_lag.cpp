#include "drivers/modbus/listen/reply_lag.hpp"

#include <algorithm>
#include <limits>

#include "drivers/modbus/listen/reply_data.hpp"

namespace cooling::modbus {
namespace {

constexpr int lag_refuted = -2;
constexpr int lag_established = 4;
constexpr int most_evidence = 8;
// Data that has all changed, as over an outage, speaks for nothing. It must not keep the unit unread for good.
constexpr unsigned rounds_to_show_a_lag = 3;
constexpr std::size_t most_reads_of_a_unit = 2000;
// One distance is clearly less than another if it is less by this factor.
constexpr int clearly = 4;
// Readings that are this close to each other may change places by noise.
constexpr int noise = 8;

}  // namespace

bool ReplyLag::is_suspected() const {
  return std::ranges::any_of(evidence_, [](const auto& evidence) { return evidence.has_value(); });
}

void ReplyLag::note_exchange(RequestKey key, bool reply_missed) {
  asked_.push_front(key);
  if (asked_.size() > longest_lag) asked_.pop_back();
  if (!reply_missed || reads_.empty()) return;
  // What spoke for a lag now speaks for the next longer one as well.
  for (auto lag = longest_lag; lag-- > 0;) {
    const auto shorter = lag == 0 ? std::optional(0) : evidence_.at(lag - 1);
    if (shorter) evidence_.at(lag) = std::max({evidence_.at(lag).value_or(0), *shorter, 0});
  }
  for (auto& entry : reads_) entry.second.rounds_since_miss = 0;
}

ReplyLag::Sign ReplyLag::weigh(RequestKey key, const Bytes& data) {
  if (!is_suspected()) return Sign::own;
  const bool counts_a_round = key != asked_.front() && (reads_.contains(key) || reads_.size() < most_reads_of_a_unit);
  const bool waited_enough = counts_a_round && ++reads_[key].rounds_since_miss > rounds_to_show_a_lag;
  auto sign = Sign::proven_own;
  for (std::size_t lag = 0; lag < longest_lag; ++lag) {
    auto& evidence = evidence_.at(lag);
    if (!evidence) continue;
    const auto earlier = asked_.at(lag);
    const bool fits = replies_look_alike(earlier, key);
    if (fits && earlier != key) evidence = std::min(*evidence + resemblance(data, key, earlier), most_evidence);
    if (!fits || *evidence <= lag_refuted) {
      evidence.reset();
      continue;
    }
    if (waited_enough && *evidence <= 0) evidence.reset();
    if (evidence && earlier != key) sign = Sign::maybe_earlier;
    if (sign == Sign::proven_own) sign = Sign::own;
  }
  if (std::ranges::max(evidence_) >= lag_established) follow_drift(key, data);
  return sign;
}

// The readings go on drifting while the unit is behind, so the data is put down to the earlier read that is nearest.
// A jump to the data of the read that was asked is no drift: the unit may have caught up.
void ReplyLag::follow_drift(RequestKey key, const Bytes& data) {
  Bytes* nearest = nullptr;
  int least = std::numeric_limits<int>::max();
  for (std::size_t lag = 0; lag < longest_lag; ++lag) {
    const auto read = evidence_.at(lag) ? reads_.find(asked_.at(lag)) : reads_.end();
    if (read == reads_.end() || read->second.data.empty()) continue;
    if (const auto distance = distance_between(data, read->second.data); distance < least) {
      least = distance;
      nearest = &read->second.data;
    }
  }
  const auto own = reads_.find(key);
  const bool jumped = own != reads_.end() && !own->second.data.empty() &&
                      clearly * distance_between(data, own->second.data) + noise < least;
  if (nearest != nullptr && !jumped) *nearest = data;
}

void ReplyLag::remember(RequestKey key, const Bytes& data, bool believed) {
  if (is_suspected()) return;
  if (reads_.size() >= most_reads_of_a_unit) reads_.clear();
  if (auto& known = reads_[key].data; believed || known.empty()) known = data;
}

// 1 if the data clearly resembles the earlier read's, -1 if its own read's, and otherwise 0.
int ReplyLag::resemblance(const Bytes& data, RequestKey own, RequestKey earlier) const {
  const auto distances_to = [&](RequestKey key) {
    const auto read = reads_.find(key);
    return read == reads_.end() || read->second.data.empty() ? std::vector<int>{}
                                                             : word_distances(data, read->second.data);
  };
  const auto to_own = distances_to(own);
  const auto to_earlier = distances_to(earlier);
  if (to_own.empty() || to_earlier.empty()) {
    constexpr int small_step = 3;
    const auto is_near = [](const std::vector<int>& distances) {
      return !distances.empty() && std::ranges::max(distances) <= small_step ? 1 : 0;
    };
    return is_near(to_earlier) - is_near(to_own);
  }
  int own_words = 0;
  int earlier_words = 0;
  for (std::size_t i = 0; i < to_own.size(); ++i) {
    own_words += clearly * to_own[i] < to_earlier[i] ? 1 : 0;
    earlier_words += clearly * to_earlier[i] < to_own[i] ? 1 : 0;
  }
  if (own_words > 2 * earlier_words) return -1;
  return earlier_words > 2 * own_words ? 1 : 0;
}

}  // namespace cooling::modbus
