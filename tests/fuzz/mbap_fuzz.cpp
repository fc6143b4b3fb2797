#include "drivers/modbus/transactions.hpp"
#include "tests/fuzz/exchange.hpp"

using namespace cooling::modbus;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  const auto request = any_request(input);
  const auto quirks = any_quirks(input);
  const auto transaction = input.ConsumeIntegral<std::uint16_t>();
  const auto heard = any_traffic(input, request, [&](const Bytes& body) { return mbap_frame(transaction, body); });

  // The same bytes as a gateway's second answer, in two pieces, with its header's faults allowed.
  Transactions transactions;
  transactions.begin(request, {}, false, {});
  ReplySearch silence;
  transactions.end(silence, {});
  transactions.begin(request, {}, transaction % 2 == 0, {});
  if (!transactions.find(ByteView(heard).first(heard.size() / 2), quirks, {}).found)
    check_finding(transactions.find(heard, quirks, {}), heard);

  const auto search = find_mbap_reply(heard, request, quirks, transaction);
  check_finding(search, heard);
  if (search.reply.outcome != Outcome::ok || is_write(request.function)) return 0;
  const auto frame = mbap_frame(transaction, answer_with(request, search.reply.data));
  invariant(ends_with(ByteView(heard).first(search.end), frame),
            "data comes from a frame with the right transaction, unit, function and length");
  return 0;
}
