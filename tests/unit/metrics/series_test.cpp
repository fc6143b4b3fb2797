#include <gmock/gmock.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <cmath>
#include <random>
#include <sstream>

#include "exporter/config/load_config.hpp"
#include "exporter/metrics/exposition.hpp"
#include "exporter/metrics/register_series.hpp"

namespace cooling::metrics {
namespace {

using testing::HasSubstr;

std::vector<std::pair<std::string, double>> samples_of(const std::string& page) {
  std::vector<std::pair<std::string, double>> samples;
  std::istringstream lines(page);
  for (std::string line; std::getline(lines, line);) {
    const auto space = line.rfind(' ');
    if (!line.starts_with('#')) samples.emplace_back(line.substr(0, space), std::stod(line.substr(space)));
  }
  return samples;
}

TEST(Exposition, GivesTheSameSamplesAsPrometheusCppsSerializer) {
  std::mt19937 random(1);
  const std::array<std::string, 5> texts{"plain", "a \"quoted\" one", "back\\slash\\n", "two\nlines", "机房 {A}, 1=2"};
  prometheus::MetricFamily family{"cooling_value", "Help.", prometheus::MetricType::Gauge, {}};
  std::string ours;
  FamilyWriter writer(ours, family.name, family.help);
  for (std::size_t i = 0; i < 1000; ++i) {
    auto& metric = family.metric.emplace_back();
    metric.label = {{"device", texts.at(i % texts.size())}, {"point", std::to_string(i)}};
    metric.gauge.value = static_cast<std::int16_t>(random()) / 10.0 * std::pow(10, static_cast<int>(random() % 20) - 4);
    writer.add(label("device", metric.label[0].value), label("point", metric.label[1].value), metric.gauge.value);
  }
  const auto page = prometheus::TextSerializer().Serialize({family});
  const auto theirs = samples_of(page);
  const auto samples = samples_of(ours);
  EXPECT_EQ(ours.substr(0, ours.find('{')), page.substr(0, page.find('{')));
  ASSERT_EQ(samples.size(), 1000U);
  ASSERT_EQ(theirs.size(), 1000U);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    EXPECT_EQ(samples[i].first, theirs[i].first);
    // It prints 16 digits, one short of every double's own.
    EXPECT_NEAR(samples[i].second, theirs[i].second, std::abs(samples[i].second) * 1e-15);
  }
}

TEST(Exposition, WritesEveryRegistersValueAsTheShortestTextThatReadsBack) {
  for (const double divisor : {1.0, 10.0, 1000.0, 3.0, 1e5, 1e-12}) {
    for (int raw = -32768; raw < 32768; raw += 7) {
      std::string page;
      FamilyWriter(page, "n", "").add(label("a", "b"), "", raw / divisor);
      ASSERT_EQ(page.substr(page.rfind(' ') + 1), map::number_text(raw / divisor) + '\n');
    }
  }
}

// The page of a map whose one point holds `raw`.
std::string page_of(const std::string& point, std::uint64_t raw) {
  map::Catalog maps;
  maps.add("m", "m",
           "format = 1\ntitle = { en = 'M', zh = 'M' }\ndialect.numbering = 0\nstates.p.idle = { code = [1, 2], en = "
           "'I', zh = 'I' }\npoints.p = { register = 0, en = 'P', zh = 'P', " +
               point + " }");
  text::Problems problems;
  const auto config =
      config::parse_config("[[bus]]\nname = 'b'\nport = '/x'\n[[bus.device]]\nname = 'd'\naddress = 1\nmap = 'm'",
                           "site.toml", maps, problems)
          .value();
  const source::DeviceSnapshot snapshot{.values = {decode(config.devices[0].map->points[0], raw)}, .raised = {3}};
  std::string page;
  RegisterSeries(config).append(page, std::array{Shown{0, &snapshot}});
  return page;
}

TEST(RegisterSeries, EachUnitHasItsFamilyAndPrintsInBaseUnitsAsPeopleWouldWriteIt) {
  for (const auto& [kind, unit, family, value] :
       std::vector<std::array<std::string, 4>>{{"measurement", "°C", "temperature_celsius", "8.2"},
                                               {"measurement", "%RH", "humidity_ratio", "0.082"},
                                               {"measurement", "bar", "pressure_pascals", "820000"},
                                               {"measurement", "%", "output_ratio", "0.082"},
                                               {"measurement", "L/s", "flow_liters_per_minute", "492"},
                                               {"measurement", "h", "runtime_seconds", "29520"},
                                               {"measurement", "A", "current_amperes", "8.2"},
                                               {"measurement", "V", "voltage_volts", "8.2"},
                                               {"measurement", "kW", "power_watts", "8200"},
                                               {"measurement", "Hz", "frequency_hertz", "8.2"},
                                               {"measurement", "rpm", "speed_rpm", "8.2"},
                                               {"measurement", "kg/h", "value", "8.2"},
                                               {"setting", "°C", "setting_celsius", "8.2"},
                                               {"setting", "%RH", "setting_ratio", "0.082"},
                                               {"setting", "kPa", "setting_pascals", "8200"},
                                               {"setting", "min", "setting_seconds", "492"},
                                               {"setting", "kW", "setting_value", "8.2"}}) {
    EXPECT_THAT(
        page_of(std::string("divide = 10, kind = '").append(kind).append("', unit = '").append(unit).append("'"), 82),
        testing::EndsWith(std::string("\ncooling_")
                              .append(family)
                              .append(R"({device="d",map="m",point="p"} )")
                              .append(value)
                              .append("\n")));
  }
}

TEST(RegisterSeries, ExactlyOneStateIsOneAndUnknownTakesUndocumentedCodes) {
  EXPECT_THAT(page_of("kind = 'state'", 2),
              testing::AllOf(HasSubstr("state=\"idle\"} 1\n"), HasSubstr("state=\"unknown\"} 0\n")));
  EXPECT_THAT(page_of("kind = 'state'", 9),
              testing::AllOf(HasSubstr("state=\"idle\"} 0\n"), HasSubstr("state=\"unknown\"} 1\n")));
}

TEST(RegisterSeries, AnUnknownValueIsAbsentAndAnAlarmsCounterIsNot) {
  EXPECT_EQ(page_of("kind = 'measurement', invalid = 0x7FFF", 0x7FFF), "");
  const auto page = page_of("kind = 'alarm', severity = 'info', invalid = 0xFFFF", 0xFFFF);
  EXPECT_THAT(page, testing::Not(HasSubstr("cooling_alarm{")));
  EXPECT_THAT(page, HasSubstr("cooling_alarm_raised_total{device=\"d\",map=\"m\",point=\"p\",severity=\"info\"} 3\n"));
}

}  // namespace
}  // namespace cooling::metrics
