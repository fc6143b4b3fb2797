// A listener beside masters that shuffle, repeat, rest and poll at mixed rates, and units that answer late or behind.
#include <deque>
#include <numeric>

#include "drivers/bus/listen/listener.hpp"
#include "tests/unit/bus/fake_room.hpp"

namespace cooling::bus {
namespace {

struct MasterStyle {
  std::size_t reads = 4;
  bool shuffles = false;
  unsigned repeats = 1;  // of each read
  unsigned passes = 1;   // over all reads
  Duration between_passes{};
  Duration rest = 1s;
  unsigned last_read_every = 1;  // rounds
};

enum class Mishap : std::uint8_t { none, drop, late, falls_behind };

// Both units have the map `four_words`. Its first word rises in each round, through the second; the third wanders.
class TappedLine final : private modbus::Receiver {
 public:
  TappedLine(MasterStyle style, unsigned seed) : style_(style), random_(seed) {
    room_.add_map("words", four_words);
    for (int unit = 0; unit < 2; ++unit) room_.add("words");
    listener_.emplace(room_.settings, static_cast<modbus::Receiver&>(*this));
  }

  // The mishap befalls one of the second unit's replies.
  void round(Mishap mishap = Mishap::none) {
    ++rounds_;
    words_[0] = static_cast<std::uint16_t>(200 + rounds_);
    words_[2] = static_cast<std::uint16_t>(450 + random_() % 5);
    for (std::size_t i = 0; i < words_.size(); ++i) last_had_.at(i)[words_.at(i)] = now_;
    std::vector<std::size_t> order(style_.reads - (rounds_ % style_.last_read_every == 1 ? 1 : 0));
    std::iota(order.begin(), order.end(), 0);
    auto until_mishap = 1 + random_() % order.size();
    for (unsigned pass = 0; pass < style_.passes; ++pass) {
      for (const std::uint8_t unit : modbus::Bytes{1, 2}) {
        for (auto i = order.size(); style_.shuffles && i > 1; --i) std::swap(order[i - 1], order[random_() % i]);
        for (std::size_t i = 0; i < order.size() * style_.repeats; ++i)
          ask(unit, order[i / style_.repeats], unit == 2 && --until_mishap == 0 ? mishap : Mishap::none);
      }
      if (pass + 1 == style_.passes && !behind_) send_replies();
      pass_time(pass + 1 == style_.passes ? style_.rest : style_.between_passes);
    }
    for (std::size_t i = 0; i < 2 * words_.size(); ++i) {
      const auto sample = device(i / 4 + 1).values.at(i % 4);
      served_.at(i) += sample ? 1 : 0;
      current_.at(i) += sample && sample->value == words_.at(i % 4) ? 1 : 0;
    }
  }

  // The second unit is in step again. It sends the reply that it had kept, or forgets it as in a restart.
  void catch_up(bool forgets) {
    behind_ = false;
    if (forgets) queued_.clear();
  }

  DeviceSnapshot device(std::size_t unit) const { return *listener_->snapshot().devices.at(unit - 1); }
  // The share of rounds after which a word was served, and after which it had its latest value.
  double served(std::size_t unit, std::size_t word) const { return served_.at(4 * (unit - 1) + word) / rounds_; }
  double current(std::size_t unit, std::size_t word) const { return current_.at(4 * (unit - 1) + word) / rounds_; }
  void pass_time(Duration time) {
    for (until_ = now_ + time; now_ < until_ && !testing::Test::HasFailure();) {
      listener_->step();
      check();
    }
  }

  bool must_be_up = true;

 private:
  void say(modbus::Bytes message) {
    pass_time(15ms);
    heard_ = modbus::rtu_frame(std::move(message));
    listener_->step();
  }
  void send_replies() {
    for (auto& reply : std::exchange(queued_, {})) say(reply);
  }
  void ask(std::uint8_t unit, std::size_t word, Mishap mishap) {
    if (unit == 1 && !behind_) send_replies();
    say(message(modbus::read_request(unit, {.address = static_cast<std::uint16_t>(100 * word)})));
    modbus::Bytes reply{unit, 3, 2};
    modbus::append_word(reply, words_.at(word));
    if (unit == 1) return say(reply);
    if (mishap != Mishap::drop) queued_.push_back(reply);
    behind_ = behind_ || mishap == Mishap::falls_behind;
    if (mishap != Mishap::none) return pass_time(300ms);
    say(queued_.front());
    queued_.pop_front();
  }

  void check() const {
    const auto bus = listener_->snapshot();
    ASSERT_FALSE(must_be_up && bus.master_fault) << "round " << rounds_;
    for (const auto& unit : bus.devices) {
      ASSERT_TRUE(unit->up || !unit->tried || !must_be_up) << "round " << rounds_ << ": " << unit->fault.en();
      for (std::size_t i = 0; i < words_.size(); ++i) {
        if (!unit->values[i]) continue;
        const auto had = last_had_.at(i).find(unit->values[i]->value);
        ASSERT_TRUE(had != last_had_.at(i).end() && now_ - had->second < 2min)
            << "round " << rounds_ << ": word " << i << " = " << unit->values[i]->value;
      }
    }
  }

  std::optional<modbus::Fault> open() override { return std::nullopt; }
  void close() override {}
  modbus::Heard receive(modbus::Bytes& into, TimePoint deadline) override {
    if (heard_.empty()) now_ = std::min(deadline, until_);
    into = std::exchange(heard_, {});
    return into.empty() ? modbus::Heard::nothing : modbus::Heard::bytes;
  }
  TimePoint now() const override { return now_; }
  void wake() override {}
  void cancel() override {}

  MasterStyle style_;
  std::mt19937 random_;
  FakeRoom room_;
  TimePoint now_{1000h};
  TimePoint until_;
  std::optional<Listener> listener_;
  modbus::Bytes heard_;
  std::deque<modbus::Bytes> queued_;
  bool behind_ = false;
  unsigned rounds_ = 0;
  std::array<std::uint16_t, 4> words_{0, 230, 0, 1};
  std::array<std::map<double, TimePoint>, 4> last_had_;
  std::array<double, 8> served_{};
  std::array<double, 8> current_{};
};

TEST(AnyMaster, AUnitThatFallsOneReplyBehindForGoodHasNoWrongValueAndIsShownAsUnread) {
  TappedLine line({.reads = 2, .rest = 2s}, 1);
  for (int i = 0; i < 100; ++i) line.round(i == 5 ? Mishap::falls_behind : Mishap::none);
  EXPECT_EQ(line.device(2).values, Values(4));
  EXPECT_EQ(line.device(2).unread.at(static_cast<std::size_t>(map::Kind::measurement)), 4U);
  EXPECT_GT(line.current(1, 0), 0.95);
}

TEST(AnyMaster, AUnitThatCatchesUpIsServedAgainAndMayFallBehindAgain) {
  for (unsigned seed = 0; seed < 6 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    TappedLine line({.reads = 2 + seed % 3, .shuffles = seed >= 3, .rest = 2s}, seed);
    for (int i = 0; i < 50; ++i) line.round();
    for (int time = 0; time < 2; ++time) {
      for (int i = 0; i < 12; ++i) line.round(i == 5 ? Mishap::falls_behind : Mishap::none);
      line.catch_up(seed % 2 == 0);
      for (int i = 0; i < 8; ++i) line.round();
      EXPECT_TRUE(line.device(2).values[0] && line.device(2).values[1]) << time;
    }
  }
}

TEST(AnyMaster, AUnitThatOnlyDroppedAReplyIsServedAgainInTheNextRound) {
  TappedLine line({.reads = 2, .rest = 2s}, 1);
  for (int i = 0; i < 7; ++i) line.round(i == 5 ? Mishap::drop : Mishap::none);
  line.round();
  EXPECT_EQ(line.device(2).values[0].value().value, 208);
}

TEST(AnyMaster, ARisingWordIsServedThoughTheReadsAreShuffled) {
  TappedLine line({.shuffles = true}, 1);
  for (int i = 0; i < 100; ++i) line.round();
  for (std::size_t word = 0; word < 4; ++word) EXPECT_GT(line.current(1, word), 0.85) << word;
  EXPECT_GT(line.served(1, 0), 0.95);
}

TEST(AnyMaster, RepeatsAreNotTakenForItsRoundAndItsStopIsStillNoticed) {
  for (const auto& style : {MasterStyle{.repeats = 2, .rest = 8s}, MasterStyle{.passes = 2, .rest = 8s},
                            MasterStyle{.passes = 4, .between_passes = 800ms, .rest = 5s}}) {
    TappedLine line(style, 1);
    for (int i = 0; i < 30; ++i) line.round();
    EXPECT_GT(line.served(1, 0), 0.9);
    line.must_be_up = false;
    line.pass_time(2 * style.rest + 2s);
    EXPECT_FALSE(line.device(1).up);
  }
}

TEST(ListeningChaos, BesideAnyMasterNoValueIsWrongNoUnitIsCalledDownAndChangesAreServed) {
  constexpr unsigned rounds = 120;
  double worst = 1;
  for (unsigned seed = 0; seed < 5 + chaos_exchanges() / 2500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto one_to = [&](unsigned most) {
      return random() % 2 == 0 ? 1 : 1 + static_cast<unsigned>(random() % most);
    };
    const MasterStyle style{2 + random() % 3,      random() % 2 == 0,     one_to(3), one_to(4),
                            random() % 1200 * 1ms, random() % 9000 * 1ms, one_to(3)};
    TappedLine line(style, seed);
    const auto behind_from = random() % 2 == 0 ? 5 + random() % rounds : rounds;
    for (unsigned i = 0; i < rounds; ++i) {
      const auto mishap = i > 3 && random() % 12 == 0 ? static_cast<Mishap>(1 + random() % 2) : Mishap::none;
      line.round(i == behind_from ? Mishap::falls_behind : mishap);
    }
    for (std::size_t word = 0; word < style.reads; ++word) {
      worst = std::min(worst, line.served(1, word));
      EXPECT_GE(line.served(1, word), 0.95) << word;
      EXPECT_GE(line.served(2, word), behind_from < rounds ? 0 : 0.9) << word;
    }
  }
  std::cout << "the worst share of rounds in which a healthy unit's value was served: " << worst << "\n";
}

}  // namespace
}  // namespace cooling::bus
