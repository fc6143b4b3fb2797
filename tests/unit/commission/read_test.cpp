#include "drivers/capture/capture.hpp"
#include "exporter/commission/verify.hpp"
#include "tests/unit/commission/bench.hpp"

namespace cooling::commission {
namespace {

using modbus::Transport;
using testing::HasSubstr;

struct Reader {
  Reader(Bench& bench, const std::string& name)
      : map(Bench::shipped(name)), unit(bench.bus, 1, map->dialect.quirks, 500ms), readings(*map) {}

  const PointReading& operator[](const std::string& point) const { return reading.points[map->index.at(point)]; }
  void take() { reading = read_points(unit, {}, *map, readings); }
  std::size_t count(bool PointReading::*flag) const { return std::ranges::count(reading.points, true, flag); }

  std::shared_ptr<const map::Map> map;
  bus::Reader unit;
  bus::Readings readings;
  UnitReading reading;
};

TEST(Read, NoFaultOrLateReplyEverGivesAWrongValue) {
  for (const auto transport : {Transport::serial, Transport::tcp}) {
    for (const auto* lateness : {"600ms", "1100ms", "2300ms"}) {
      Bench bench(transport);
      const auto& unit = bench.add(1, "crac-v2-dual").unit;
      bench.tell("noise 0.3");
      bench.tell(std::string("lateness 1 ") + lateness);
      Reader reader(bench, "crac-v2-dual");
      std::size_t known = 0;
      for (int pass = 0; pass < 25; ++pass) {
        reader.take();
        for (const auto& point : reader.map->points) {
          if (!reader[point.name].value || point.kind == map::Kind::clock) continue;
          ASSERT_EQ(reader[point.name].value, unit.get(point)->value) << point.name;
          ++known;
        }
      }
      EXPECT_GT(known, 25 * reader.map->points.size() / 2) << lateness;
    }
  }
}

TEST(Read, ARefusedRegisterCostsOnlyItsOwnPoint) {
  Bench bench;
  bench.add(1, "iteaq-coolrow5000");
  bench.tell("refuse 1 remote_temperature_5");
  Reader reader(bench, "iteaq-coolrow5000");
  reader.take();
  EXPECT_EQ(reader.count(&PointReading::unread), 1U);
  EXPECT_EQ(reader["remote_temperature_5"].remark.en, "not read: exception 2 (illegal data address)");
}

TEST(Read, AValueThatTheExporterOmitsIsOmittedWithItsRawNumberAndTheCause) {
  Bench bench;
  bench.add(1, "iteaq-coolrow5000");
  for (const auto* command : {"raw 1 return_air_temperature 250", "raise 1 return_air_temperature_sensor_fault",
                              "raw 1 remote_temperature_1 0x7FFF", "raw 1 remote_temperature_2 1200"})
    bench.tell(command);
  Reader reader(bench, "iteaq-coolrow5000");
  reader.take();
  for (const auto* point : {"return_air_temperature", "remote_temperature_1", "remote_temperature_2"})
    EXPECT_EQ(reader[point].value, std::nullopt);
  EXPECT_EQ(reader["return_air_temperature"].raw, 250);
  EXPECT_THAT(reader["return_air_temperature"].remark.en, HasSubstr("left out"));
  EXPECT_EQ(reader["remote_temperature_1"].remark.en,
            "0x7FFF marks no reading: the probe is probably absent or broken");
  EXPECT_EQ(reader["remote_temperature_2"].remark.en,
            "0x04B0 would be 120 °C, outside -40 to 100: a broken probe, or a wrong scale");
}

TEST(Read, AUnitThatFallsSilentKeepsNoOldValue) {
  Bench bench;
  bench.add(1, "airsys-cybercool");
  Reader reader(bench, "airsys-cybercool");
  reader.take();
  EXPECT_EQ(reader.count(&PointReading::unread), 0U);
  bench.tell("silence 1");
  reader.take();
  EXPECT_EQ(why_down(reader.reading.blocks), fault_of(modbus::Reply{.outcome = modbus::Outcome::timeout}));
  for (const auto& point : reader.reading.points) EXPECT_EQ(point.value, std::nullopt);
}

TEST(Read, RawRegistersAreSplitDownToTheOnesThatExist) {
  Bench bench;
  bench.add(1, "airsys-chiller");
  bus::Reader unit(bench.bus, 1, {}, 500ms);
  std::string found;
  for (const auto& block : unit.read_split({{modbus::Table::holding, 12, 7}}, {map::Dialect{}, {}}))
    found += std::string(block.read.count, has_data(block) ? '+' : '-');
  EXPECT_EQ(found, "++++---");
}

TEST(Verify, FindsNothingOnAnyShippedMapWhileValuesMove) {
  for (const auto& name : Bench::modbus_maps()) {
    Bench bench;
    bench.add(1, name).unit.habits.steady = false;
    Reader reader(bench, name);
    reader.take();
    verify(reader.unit, *reader.map, reader.reading);
    EXPECT_GT(reader.reading.compared, std::min<std::size_t>(20, reader.map->points.size() / 2));
    EXPECT_EQ(reader.count(&PointReading::inconsistent), 0U) << name;
    EXPECT_EQ(reader.count(&PointReading::implausible), 0U) << name;
  }
}

TEST(Verify, FindsTheValuesThatASkippedRegisterShifts) {
  Bench bench;
  bench.add(1, "airsys-chiller");
  for (const auto* command :
       {"skip 1 return_water_temperature_2", "raw 1 supply_water_temperature_2 450", "raw 1 flow_2 160"})
    bench.tell(command);
  Reader reader(bench, "airsys-chiller");
  reader.take();
  verify(reader.unit, *reader.map, reader.reading);
  EXPECT_EQ(reader.count(&PointReading::inconsistent), 3U);
  EXPECT_EQ(reader["supply_water_temperature_2"].remark.en, "reads 160 in its block and 450 alone");
  EXPECT_EQ(reader["supply_water_temperature_2"].value, std::nullopt);
}

capture::Capture parsed(const std::string& text) {
  text::Problems problems;
  auto capture = capture::parse_capture(text, "c", problems);
  if (!capture) throw std::runtime_error(problems.errors().front());
  return *capture;
}

TEST(Capture, AReplayRepeatsTheFaultsOfTheOriginal) {
  std::string original = "cooling_exporter-capture 1\n";
  Bench live(Transport::serial, 5ms, [&](auto direction, TimePoint time, modbus::ByteView bytes) {
    original += capture::frame_line(direction, time - TimePoint(1000h), bytes);
  });
  live.add(1, "et2017");
  live.tell("fault 1 drop");
  Reader(live, "et2017").take();
  EXPECT_EQ(parsed(original).exchanges.size(), 3U);
  Bench bench;
  bench.line.replay.emplace(parsed(original));
  Reader reader(bench, "et2017");
  reader.take();
  EXPECT_EQ(bench.line.tally().requests, 3U);
  EXPECT_EQ(reader["return_air_temperature"].value, 26.5);
}

TEST(Capture, AReadThatWasNotCapturedIsAnsweredOnlyFromRegistersThatWere) {
  Bench bench;
  bench.line.replay.emplace(
      parsed("cooling_exporter-capture 1\nbyte_addressed true\n0 > 01 03 61 00 00 02 DB F7\n0.3 < 01 03 04 00 85 02 01 "
             "2B 7A"));
  const auto ask = [&](std::uint16_t address, std::uint16_t count) {
    return bench.bus.read(1, {modbus::Table::holding, address, count}, {}, 500ms);
  };
  EXPECT_EQ(ask(0x6100, 2).duration, 300ms);
  EXPECT_EQ(modbus::to_hex(ask(0x6102, 1).data), "02 01");
  EXPECT_EQ(ask(0x6102, 2).outcome, modbus::Outcome::timeout);
}

TEST(Capture, AMistakeIsAnErrorWithItsLine) {
  const std::string start = "cooling_exporter-capture 1\n";
  const std::string request = " > 01 03 61 00 00 02 DB F7\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "holds no request"},
      {"format = 1", "c:1:1: a capture begins with"},
      {"cooling_exporter-capture 2", "a later format needs a later version"},
      {start + "baud 9601", "c:2:1: baud is one of 1200"},
      {start + "speed 1", R"(unknown key "speed")"},
      {start + "0 > 01 03 61 00 00 02 DB F8", "with a right CRC"},
      {start + "0 > 01 06 61 80 00 00 97 DE", "not a whole read request"},
      {start + "0 > 0G", "bytes in hexadecimal"},
      {start + "2" + request + "1" + request, "c:3:1: a frame's time"},
      {start + "1e999" + request, "a frame's time"},
      {start + "0" + request + "framing tcp", "must come before the frames"}};
  for (const auto& [text, error] : cases) {
    text::Problems problems;
    EXPECT_FALSE(capture::parse_capture(text, "c", problems));
    EXPECT_THAT(problems.errors(), testing::ElementsAre(HasSubstr(error)));
  }
}

}  // namespace
}  // namespace cooling::commission
