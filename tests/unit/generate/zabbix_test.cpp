#include "exporter/generate/zabbix/zabbix.hpp"

#include <gmock/gmock.h>
#include <yaml-cpp/yaml.h>

#include <set>

#include "drivers/map/catalog.hpp"
#include "exporter/generate/titles.hpp"
#include "exporter/generate/zabbix/names.hpp"
#include "exporter/health/kinds.hpp"

namespace cooling::generate {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::MatchesRegex;

constexpr const char* example = R"(format = 1
title = { en = "Example", zh = "示例" }
[dialect]
numbering = 0
[points]
discharge_pressure = { register = 0, kind = "measurement", unit = "bar", en = "Discharge", zh = "排气压力" }
steam = { register = 1, kind = "setting", unit = "m³/h", en = "Steam", zh = "蒸汽" }
general_alarm_1 = { register = 2, bit = 0, kind = "alarm", severity = "warning", summary = true, en = "Any 1", zh = "总" }
water_leak_1 = { register = 2, bit = 1, kind = "alarm", severity = "critical", en = "Leak 1", zh = "漏水 1" }
water_leak_2 = { register = 2, bit = 2, kind = "alarm", severity = "critical", en = "Leak 2", zh = "漏水 2" }
service_1 = { register = 2, bit = 3, kind = "alarm", severity = "info", en = "Service 1", zh = "保养 1" }
reset = { register = 3, kind = "command", write = {}, write_only = true, en = "Reset", zh = "复位" }
)";

std::vector<File> files_of(const std::string& name, const std::string& text, Language language = Language::en) {
  map::Catalog catalog;
  text::Problems problems;
  catalog.add(name, name + ".toml", text);
  auto map = catalog.find(name, problems);
  if (!map) throw std::runtime_error("the test's map does not load");
  return zabbix_files({{std::move(map)}, language});
}

YAML::Node export_of(const std::string& text, Language language = Language::en) {
  return YAML::Load(files_of("example", text, language).front().content)["zabbix_export"];
}

YAML::Node find(const YAML::Node& list, const char* field, const std::string& value) {
  for (const auto& one : list)
    if (one[field].Scalar() == value) return one;
  return YAML::Node(YAML::NodeType::Undefined);
}

YAML::Node item(const YAML::Node& file, const std::string& point) {
  return find(file["templates"][0]["items"], "key", "cooling.point[" + point + "]");
}

std::vector<std::string> column(const YAML::Node& list, const char* field) {
  std::vector<std::string> values;
  for (const auto& one : list) values.push_back(one[field].Scalar());
  return values;
}

std::vector<std::string> uuids_in(const std::string& yaml) {
  std::vector<std::string> found;
  for (auto at = yaml.find("uuid: \""); at != std::string::npos; at = yaml.find("uuid: \"", at + 1))
    found.push_back(yaml.substr(at + 7, 32));
  std::ranges::sort(found);
  return found;
}

TEST(Zabbix, AMapNamedExporterKeepsClearOfTheExportersFile) {
  const auto files = files_of("exporter", example);
  ASSERT_EQ(files.size(), 2);
  EXPECT_EQ(files[0].path, "alerts/zabbix/exporter.yaml");
  EXPECT_EQ(files[1].path, "alerts/zabbix/exporter.template.yaml");
}

// Python's uuid5(NAMESPACE_URL, "cooling_exporter/Cooling unit example/item/cooling.point[steam]"), its version made 4.
TEST(Zabbix, AnItemsUuidNeverChanges) {
  EXPECT_EQ(item(export_of(example), "steam")["uuid"].Scalar(), "f20e714eb1d74d178c762c599f0bc5d4");
}

TEST(Zabbix, UuidsAreDistinctAndShapedAsVersion4) {
  for (const auto& file : files_of("example", example)) {
    const auto uuids = uuids_in(file.content);
    EXPECT_GT(uuids.size(), 20);
    EXPECT_EQ(std::set(uuids.begin(), uuids.end()).size(), uuids.size());
    EXPECT_THAT(uuids, testing::Each(MatchesRegex("[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}")));
  }
}

TEST(Zabbix, ChineseChangesTitlesButNoUuid) {
  EXPECT_EQ(item(export_of(example, Language::zh), "discharge_pressure")["name"].Scalar(), "排气压力");
  const auto english = files_of("example", example);
  const auto chinese = files_of("example", example, Language::zh);
  for (std::size_t i = 0; i < english.size(); ++i)
    EXPECT_EQ(uuids_in(english[i].content), uuids_in(chinese[i].content));
}

TEST(Zabbix, OnlySeriesInBaseUnitsAreConvertedToThePanels) {
  const auto file = export_of(example);
  const auto step = find(item(file, "discharge_pressure")["preprocessing"], "type", "MULTIPLIER");
  EXPECT_DOUBLE_EQ(2410000 * step["parameters"][0].as<double>(), 24.1);
  EXPECT_FALSE(find(item(file, "steam")["preprocessing"], "type", "MULTIPLIER"));
}

TEST(Zabbix, AWriteOnlyPointHasNoItem) { EXPECT_FALSE(item(export_of(example), "reset")); }

// The priorities of the triggers that open on this line of a host's findings.
std::vector<std::string> priorities_of(const YAML::Node& tree, const std::string& line) {
  std::vector<std::string> found;
  if (tree.IsMap() && tree["priority"] && tree["expression"].Scalar().find("\"^" + line) != std::string::npos)
    found.push_back(tree["priority"].Scalar());
  for (const auto& child : tree)
    std::ranges::copy(priorities_of(tree.IsMap() ? child.second : YAML::Node(child), line), std::back_inserter(found));
  return found;
}

TEST(Zabbix, EveryKindOfTheTableHasATriggerAtEachSeverity) {
  const auto files = files_of("example", example);
  for (const auto& row : health::kinds) {
    const auto file = YAML::Load(files.at(row.subject == health::Subject::device ? 0 : 1).content);
    for (const auto& [severity, priority] :
         {std::pair{"critical ", "HIGH"}, {"warning ", "WARNING"}, {"info ", "INFO"}}) {
      const auto found = priorities_of(file, severity + std::string(row.name));
      EXPECT_THAT(std::set(found.begin(), found.end()), ElementsAre(priority)) << row.name;
    }
  }
}

TEST(Zabbix, ManyReadingsOfOneUnitAreSplitOverGraphsThatFitTheDashboard) {
  std::string text = example;
  for (int i = 100; i < 300; ++i) {
    const auto n = std::to_string(i);
    text.append("probe_").append(n).append(" = { register = ").append(n);
    text += ", kind = 'measurement', unit = 'V', en = 'Probe', zh = '探头' }\n";
  }
  const auto file = export_of(text);
  const auto names = column(file["graphs"], "name");
  EXPECT_EQ(std::set(names.begin(), names.end()).size(), 1 + 200 / 8);
  for (const auto& widget : file["templates"][0]["dashboards"][0]["pages"][0]["widgets"])
    EXPECT_LE(widget["y"].as<int>(0) + widget["height"].as<int>(2), 64);
}

TEST(Zabbix, ATitleStaysText) {
  std::string text = example;
  text += R"(odd = { register = 9, kind = "alarm", severity = "info", en = "\"a\" 'b' {$X} {{ $1\n漏水", zh = "-" })";
  const auto file = export_of(text);
  const std::string shown = "\"a\" 'b' {\u2060$\u2060X} {\u2060{\u2060 $\u20601 漏水";
  EXPECT_EQ(item(file, "odd")["name"].Scalar(), shown);
  EXPECT_THAT(find(file["triggers"], "name", shown)["expression"].Scalar(), HasSubstr("alarm odd"));
}

TEST(Zabbix, LongTextIsCutBetweenCharacters) {
  EXPECT_EQ(literal("回风温度", 4), "回风温度");
  EXPECT_EQ(literal("回风温度高", 4), "回风温…");
}

TEST(Zabbix, BlankTextStillMakesAName) { EXPECT_EQ(literal(" \t\n", 10), "-"); }

TEST(Zabbix, LongNamesThatBeginAlikeStayApart) {
  const std::string stem(70, 'a');
  EXPECT_EQ(zabbix::shortened(stem + "1", 64).size(), 64);
  EXPECT_NE(zabbix::shortened(stem + "1", 64), zabbix::shortened(stem + "2", 64));
}

}  // namespace
}  // namespace cooling::generate
