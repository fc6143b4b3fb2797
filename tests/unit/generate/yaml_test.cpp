#include "exporter/generate/yaml.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

namespace cooling::generate {
namespace {

std::string yaml_of(const std::string& json) { return to_yaml(nlohmann::ordered_json::parse(json)); }

TEST(Yaml, KeysKeepTheirOrderAndValuesTheirType) {
  EXPECT_EQ(yaml_of(R"({"z": [{"text": "0", "number": 0, "on": true}], "a": []})"),
            "z:\n  - text: \"0\"\n    number: 0\n    \"on\": true\na: []\n");
}

TEST(Yaml, QuotesAndControlCharactersStayInsideTheString) {
  EXPECT_EQ(yaml_of(R"({"a": "it's \"x\""})"), "a: 'it''s \"x\"'\n");
  EXPECT_EQ(yaml_of(R"({"a": "温\nb: 1"})"), "a: \"温\\nb: 1\"\n");
  EXPECT_EQ(yaml_of(R"({"a": "\u007f\u2028"})"), "a: \"\\x7f\\u2028\"\n");
}

TEST(Yaml, OnlyTidyLinesBecomeALiteralBlock) {
  EXPECT_EQ(yaml_of(R"({"a": "x\n  y\n"})"), "a: |\n  x\n    y\n");
  EXPECT_EQ(yaml_of(R"({"a": " x\n"})"), "a: \" x\\n\"\n");
  EXPECT_EQ(yaml_of(R"({"a": "x\n\n"})"), "a: \"x\\n\\n\"\n");
}

TEST(Yaml, EveryLineOfTheHeadingIsAComment) { EXPECT_EQ(to_yaml({{"a", 1}}, "x\nb: 2"), "# x\n# b: 2\na: 1\n"); }

}  // namespace
}  // namespace cooling::generate
