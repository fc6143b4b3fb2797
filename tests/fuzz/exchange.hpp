// Makes a request, a dialect and pieces of traffic from a fuzzer's bytes. Random bytes would seldom pass a checksum.
#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>

#include "drivers/modbus/framing.hpp"
#include "tests/fuzz/invariant.hpp"

namespace cooling::modbus {

inline Request any_request(FuzzedDataProvider& input) {
  Request request{input.ConsumeIntegralInRange<std::uint8_t>(1, 255),
                  static_cast<Function>(input.PickValueInArray({1, 2, 3, 4, 5, 6, 15, 16})),
                  input.ConsumeIntegral<std::uint16_t>(), input.ConsumeIntegralInRange<std::uint16_t>(1, 123)};
  const bool single = request.function == Function::write_coil || request.function == Function::write_register;
  if (single) request.count = 1;
  if (is_write(request.function)) {
    const auto size = single ? 2 : data_size({table_of(request.function), request.address, request.count});
    request.data.assign(size, input.ConsumeIntegral<std::uint8_t>());
  }
  return request;
}

inline Quirks any_quirks(FuzzedDataProvider& input) {
  return {.sync_bytes = input.ConsumeIntegralInRange<std::size_t>(0, 5),
          .error_bytes = input.ConsumeBool() ? Bytes{0xFF, 0xFF} : Bytes{},
          .status_write_reply = input.ConsumeBool()};
}

inline Bytes any_bytes(FuzzedDataProvider& input) {
  return input.ConsumeBytes<std::uint8_t>(input.ConsumeIntegralInRange<std::size_t>(0, 40));
}

inline Bytes any_answer(FuzzedDataProvider& input, const Request& request) {
  auto answer = reply_prefix(request);
  for (const auto byte : any_bytes(input)) answer.push_back(byte);
  answer.resize(reply_size(request));
  return answer;
}

inline Bytes any_message(FuzzedDataProvider& input, const Request& request) {
  const auto code = input.ConsumeIntegral<std::uint8_t>();
  switch (input.ConsumeIntegralInRange(0, 4)) {
    case 0: return any_answer(input, request);
    case 1: return message(request);
    case 2: return {request.unit, static_cast<std::uint8_t>(static_cast<int>(request.function) | 0x80), code};
    case 3: return {request.unit, 6, 2, code, code};
    default: return any_bytes(input);
  }
}

// Messages in the envelope that `wrap` gives them, some bare, some cut and some with a wrong bit.
template <class Wrap>
Bytes any_traffic(FuzzedDataProvider& input, const Request& request, Wrap wrap) {
  Bytes heard;
  while (input.remaining_bytes() > 0 && heard.size() < 1500) {
    auto piece = any_message(input, request);
    if (!input.ConsumeBool()) piece = wrap(piece);
    if (!piece.empty() && input.ConsumeBool())
      piece[input.ConsumeIntegralInRange<std::size_t>(0, piece.size() - 1)] ^= 1U;
    if (input.ConsumeBool()) piece.resize(input.ConsumeIntegralInRange<std::size_t>(0, piece.size()));
    heard.insert(heard.end(), piece.begin(), piece.end());
  }
  return heard;
}

inline void check_finding(const ReplySearch& search, ByteView heard) {
  invariant(search.used <= heard.size() && search.end <= heard.size(), "a reply lies within what was heard");
  invariant(search.found || !search.reply.answered(), "only a frame that was found is an answer");
  invariant(search.reply.outcome == Outcome::ok || search.reply.data.empty(), "only a success has data");
  invariant(!search.found || !search.spoiled, "a reply is not both found and spoiled");
}

// The message in which a read's data must have come.
inline Bytes answer_with(const Request& request, const Bytes& data) {
  auto answer = reply_prefix(request);
  answer.insert(answer.end(), data.begin(), data.end());
  invariant(answer.size() == reply_size(request), "the data has the length that was asked for");
  return answer;
}

inline bool ends_with(ByteView bytes, ByteView end) {
  return bytes.size() >= end.size() && std::ranges::equal(bytes.last(end.size()), end);
}

}  // namespace cooling::modbus
