// What a simulator cannot hold still for a test. tests/e2e/test_status_page.py has the rest.
#include "exporter/web/status/model.hpp"

#include <gtest/gtest.h>

#include "exporter/web/status/parts.hpp"

namespace cooling::web::status {
namespace {

TEST(ShownUnit, AHangingWorkersValuesAreWithheld) {
  config::Device device;
  device.map = std::make_shared<map::Map>(map::Map{.points = {{.name = "fan_speed"}}});
  const source::DeviceSnapshot snapshot{.up = true, .tried = true, .values = {map::Sample{7, 7}}};
  const source::BusSnapshot polled{.up = true, .devices = {std::make_shared<source::DeviceSnapshot>(snapshot)}};
  const Bus line{.snapshot = &polled};
  const health::Verdict answers{.condition = Condition::answering, .answers = true};
  const health::Verdict stalled{.condition = Condition::stalled};
  EXPECT_EQ((Unit{&device, &line, &answers}.value(0)), 7);
  EXPECT_EQ((Unit{&device, &line, &stalled}.value(0)), std::nullopt);
}

TEST(PanelNumber, HasTheDecimalsOfItsStepOrFourDigitsWhereItHasNone) {
  const map::Point tenths{.divide = 10};
  const map::Point floating{.type = map::Type::float32};
  const map::Point air{.unit = map::find_unit("°C"), .divide = 64};
  EXPECT_EQ(panel_number(tenths, 24), "24.0");
  EXPECT_EQ(panel_number({}, 2400), "2400");
  EXPECT_EQ(panel_number(floating, 5684.2393), "5684");
  EXPECT_EQ(panel_number(floating, 230.23457), "230.2");
  EXPECT_EQ(panel_number(floating, -0.98765), "-0.988");
  EXPECT_EQ(panel_number(floating, 50), "50");
  EXPECT_EQ(panel_number(floating, 123456.7), "123457");
  EXPECT_EQ(panel_number(air, 24.328125), "24.3");
}

}  // namespace
}  // namespace cooling::web::status
