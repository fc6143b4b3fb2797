#include "exporter/memory/store.hpp"

#include <fstream>
#include <future>

#include "tests/unit/memory/recorded_site.hpp"

namespace cooling::memory {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t megabyte = 1U << 20U;

// The deadline only ends a test that has failed.
bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  while (!condition() && std::chrono::steady_clock::now() < deadline) std::this_thread::sleep_for(2ms);
  return condition();
}

std::string bytes_of(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

class Disk : public testing::Test {
 protected:
  Disk() { create_directories(folder); }
  ~Disk() override {
    hangs = false;
    store.reset();
    remove_all(folder);
  }

  Saved open() {
    store.reset();
    store.emplace(StoreOptions{.folder = folder, .check_interval = 5ms, .patience = patience, .space = [this](auto&) {
                                 while (hangs) std::this_thread::sleep_for(1ms);
                                 return DiskSpace{10000 * megabyte, available};
                               }});
    return store->take_saved(60s).value_or(Saved{});
  }

  void record(const std::string& title, std::size_t count = 1) {
    store->record({.events = std::vector(count, Event{.title = {title, ""}})});
  }

  // The newest first, or why they cannot be read.
  std::vector<std::string> titles() {
    const auto answer = std::make_shared<std::promise<std::vector<std::string>>>();
    store->ask(
        [answer](Connection& db) {
          std::vector<std::string> all;
          for (const auto& event : find_events(db, {.limit = 10000}).events) all.push_back(event.title.en);
          answer->set_value(all);
        },
        [answer](const std::string& cause) { answer->set_value({"failed: " + cause}); });
    return answer->get_future().get();
  }

  std::optional<std::string> commit(const Suppression& suppression) {
    const auto done = std::make_shared<std::promise<std::optional<std::string>>>();
    store->commit({.suppressions = {{suppression}}}, [done](const auto& failure) { done->set_value(failure); });
    return done->get_future().get();
  }

  bool fails_with(const std::string& words) {
    return eventually([&] { return store->status().failure.find(words) != std::string::npos; });
  }
  bool recovers() {
    return eventually([&] { return store->status().is_up() && store->status().waiting_events == 0; });
  }

  const fs::path folder = fs::temp_directory_path() / ("cooling-store-" + std::to_string(getpid()));
  const fs::path file = folder / database_name;
  Duration patience = 1h;
  std::atomic<std::uint64_t> available = 1000 * megabyte;
  std::atomic<bool> hangs = false;
  std::optional<Store> store;
};

TEST_F(Disk, WhenFullKeepsTheFirstEventsWaitingAndCountsTheRest) {
  open();
  record("stored");
  ASSERT_TRUE(recovers());
  available = megabyte;
  ASSERT_TRUE(fails_with("nearly full"));
  record("waits", Store::most_waiting_events);
  record("lost", 3);
  EXPECT_THAT(titles(), ElementsAre("stored"));
  EXPECT_THAT(commit({.target = "u1"}), testing::Optional(HasSubstr("nearly full")));
  EXPECT_EQ(store->status().lost_events, 3U);

  available = 1000 * megabyte;
  ASSERT_TRUE(recovers());
  const auto all = titles();
  EXPECT_EQ(all.size(), Store::most_waiting_events + 2);
  EXPECT_THAT(all.front(), HasSubstr("3 events could not be stored"));
  EXPECT_THAT(open().suppressions, IsEmpty());
}

TEST_F(Disk, WithinItsReserveTheFileStopsGrowing) {
  open();
  store.reset();
  const auto size = file_size(file);
  available = 50 * megabyte;
  open();
  ASSERT_TRUE(fails_with("nearly full"));
  record("fits");
  EXPECT_THAT(titles(), ElementsAre("fits"));
  record(std::string(1000, 'x'), 100);
  EXPECT_THAT(titles(), ElementsAre("fits"));
  store.reset();
  EXPECT_EQ(file_size(file), size);
}

TEST_F(Disk, ThatHangsHoldsUpNoCaller) {
  patience = 20ms;
  open();
  hangs = true;
  ASSERT_TRUE(fails_with("does not answer"));
  record("waits");
  EXPECT_EQ(store->status().waiting_events, 1U);
  hangs = false;
  ASSERT_TRUE(recovers());
  patience = 1h;
  open();
  EXPECT_THAT(titles(), ElementsAre("waits"));
}

TEST_F(Disk, ThatComesBackEmptyIsToldOfTheLossAndOfTheSuppressions) {
  open();
  ASSERT_EQ(commit({Suppression::Kind::shelf, "alarm.u1.filter", "noc", "on order", 1, 2, "warning"}), std::nullopt);
  remove_all(folder);
  ASSERT_TRUE(fails_with("folder"));
  record("waits");
  create_directories(folder);
  ASSERT_TRUE(recovers());
  EXPECT_THAT(titles(), testing::UnorderedElementsAre(HasSubstr("had gone"), "waits"));
  EXPECT_GT(store->status().generation, 0U);
  const auto kept = open().suppressions.at(0);
  EXPECT_EQ(std::tie(kept.kind, kept.target, kept.who, kept.reason, kept.since, kept.until, kept.detail),
            std::tuple(Suppression::Kind::shelf, "alarm.u1.filter", "noc", "on order", 1, 2, "warning"));
}

TEST_F(Disk, ADamagedFileIsSetAsideWhole) {
  open();
  record("old", 500);
  store.reset();
  const auto whole = bytes_of(file);
  auto garbled = whole;
  garbled.replace(4096, 4096, 4096, 'x');
  const std::vector<std::string> damaged{garbled, whole.substr(0, whole.size() / 2), whole.substr(0, 1),
                                         whole.substr(0, whole.size() - 3000), std::string(5000, 'x')};
  for (const auto& bytes : damaged) {
    std::ofstream(file, std::ios::binary) << bytes;
    open();
    EXPECT_TRUE(store->status().is_up());
    EXPECT_THAT(titles(), ElementsAre(HasSubstr("is set aside as"))) << bytes.size();
    store.reset();
  }
  std::vector<std::string> kept;
  for (const auto& entry : fs::directory_iterator(folder)) kept.push_back(bytes_of(entry));
  for (const auto& bytes : damaged) EXPECT_EQ(std::ranges::count(kept, bytes), 1) << bytes.size();
}

TEST_F(Disk, ALaterReleasesFileAndAStrangersAreLeftUntouched) {
  for (const auto& [change, words] : {std::pair("PRAGMA user_version = 2", "later release"),
                                      std::pair("PRAGMA application_id = 7", "another program")}) {
    remove(file);
    Database(folder).sql().run(change);
    const auto before = bytes_of(file);
    open();
    record("not here");
    EXPECT_TRUE(fails_with(words));
    store.reset();
    EXPECT_TRUE(bytes_of(file) == before);
  }
}

}  // namespace
}  // namespace cooling::memory
