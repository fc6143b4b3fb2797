#include "tests/fuzz/exchange.hpp"

using namespace cooling::modbus;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  const auto request = any_request(input);
  const auto quirks = any_quirks(input);
  const Listening listening{.expect_echo = input.ConsumeBool(), .last_look = input.ConsumeBool()};
  const auto heard = any_traffic(input, request, rtu_frame);
  invariant(parse_request(message(request)) == request, "a request reads back as itself");
  invariant(rtu_request_length(heard) <= heard.size() && rtu_reply_length(heard) <= heard.size(),
            "a frame lies within what was heard");

  const auto search = find_rtu_reply(heard, request, quirks, listening);
  check_finding(search, heard);
  if (search.reply.outcome != Outcome::ok) return 0;
  invariant(search.foreign_requests == 0, "nothing is believed after another master's request");
  if (is_write(request.function)) return 0;
  invariant(ends_with(ByteView(heard).first(search.end), rtu_frame(answer_with(request, search.reply.data))),
            "data comes from a frame with the right unit, function, length and CRC");
  return 0;
}
