// The conditions that a simulator cannot hold still for a test. tests/e2e/test_status_page.py has the others.
#include <gtest/gtest.h>

#include "exporter/web/status/condition.hpp"

namespace cooling::web::status {
namespace {

// A unit that is up, with one alarm, which is clear.
struct StatusTest : testing::Test {
  StatusTest() {
    device.map = std::make_shared<map::Map>(map::Map{.points = {{.name = "smoke", .kind = map::Kind::alarm}}});
    line.snapshot = {.up = true, .devices = {snapshot}};
  }
  Condition condition() const { return assess(device, line).condition; }

  std::shared_ptr<bus::DeviceSnapshot> snapshot =
      std::make_shared<bus::DeviceSnapshot>(bus::DeviceSnapshot{.up = true, .tried = true, .values = {map::Sample{}}});
  config::Device device;
  Bus line;
};

TEST_F(StatusTest, AHangingWorkersValuesAreWithheld) {
  EXPECT_EQ(condition(), Condition::answering);
  line.stalled = true;
  EXPECT_EQ(condition(), Condition::stalled);
  EXPECT_EQ(assess(device, line).value(0), std::nullopt);
}

TEST_F(StatusTest, AUnitBackFromAnOutageIsNotHealthyUntilItsAlarmsAreRead) {
  snapshot->values[0].reset();
  EXPECT_EQ(condition(), Condition::blind);
}

TEST_F(StatusTest, AUnitThatHasNotBeenTriedIsNeitherDownNorHealthy) {
  *snapshot = {.values = {std::nullopt}};
  line.snapshot = {.devices = {snapshot}};
  EXPECT_EQ(condition(), Condition::starting);
}

}  // namespace
}  // namespace cooling::web::status
