// Which Modbus TCP replies are taken though their header is wrong, and what is said of the others.
#include <gmock/gmock.h>

#include "drivers/modbus/faults.hpp"
#include "drivers/modbus/transactions.hpp"
#include "tests/unit/modbus/hex.hpp"

namespace cooling::modbus {
namespace {

using namespace std::chrono_literals;

// Its requests get the ids 0x4001, 0x4002 …
class SloppyHeader : public testing::Test {
 protected:
  ReplySearch answer(const std::string& reply, bool ignore_ids = false) {
    now += 5s;
    transactions.begin(read_request(1, {Table::holding, 0, 1}), 500ms, ignore_ids, now);
    auto search = transactions.find(hex(reply), {}, now + 20ms);
    transactions.end(search, now + 20ms);
    return search;
  }

  Transactions transactions;
  TimePoint now{1h};
};

TEST_F(SloppyHeader, IsNoLongerTakenOnceTheGatewayHasShownThatItCanDoBetter) {
  EXPECT_EQ(answer("00 00 00 00 00 05 01 03 02 00 85").reply.data, hex("00 85"));
  EXPECT_EQ(answer("40 02 00 00 00 05 01 03 02 00 86").reply.data, hex("00 86"));
  for (const auto* reply : {"00 00 00 00 00 05 01 03 02 00 87", "40 04 00 01 00 05 01 03 02 00 87",
                            "40 05 00 00 00 06 01 03 02 00 87", "40 06 00 00 00 05 FF 03 02 00 87"})
    EXPECT_FALSE(answer(reply).found) << reply;
}

TEST_F(SloppyHeader, AConstantIdIsTakenFromItsSecondTimeAndAChangingOneNever) {
  EXPECT_TRUE(answer("40 02 00 00 00 05 01 03 02 00 85").reply.fault.is(faults::wrong_transaction));
  EXPECT_FALSE(answer("40 03 00 00 00 05 01 03 02 00 85").found);
  EXPECT_FALSE(answer("00 01 00 00 00 05 01 03 02 00 85").found);
  EXPECT_TRUE(answer("00 01 00 00 00 05 01 03 02 00 85").found);
}

TEST_F(SloppyHeader, AnotherUnitsIdNeedsTheKeyThatTheMessageNames) {
  const auto search = answer("40 01 00 00 00 05 07 03 02 00 85");
  EXPECT_TRUE(!search.found && search.out_of_step);
  EXPECT_THAT(describe(search.reply), testing::ContainsRegex("unit id 7 .*ignore_mbap_ids = true"));
  EXPECT_TRUE(answer("40 02 00 00 00 05 07 03 02 00 85", true).found);
}

TEST_F(SloppyHeader, NoKeyAllowsAnotherFunctionOrAmountOfData) {
  for (const auto* reply : {"00 00 00 00 00 05 01 04 02 00 85", "00 00 00 00 00 07 01 03 04 00 85 00 86",
                            "00 00 00 00 00 04 01 03 02 00", "00 00 00 00 00 06 01 03 02 00 85 51"})
    EXPECT_FALSE(answer(reply, true).found) << reply;
}

}  // namespace
}  // namespace cooling::modbus
