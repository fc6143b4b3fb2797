#include "exporter/health/fighting.hpp"

namespace cooling::health {

void detect_fighting(const std::vector<std::size_t>& room, std::span<const Verdict> verdicts,
                     std::span<UnitJudge> units) {
  bool another_cools = false;
  bool another_dries = false;
  bool all_tried = true;
  for (const auto unit : room) {
    const auto& does = verdicts[unit].activity;
    another_cools = another_cools || (does.cools && !does.heats);
    another_dries = another_dries || (does.dries && !does.humidifies);
    all_tried = all_tried && verdicts[unit].tried;
  }
  for (const auto unit : room) {
    const auto& does = verdicts[unit].activity;
    const auto tell = [&](std::string_view reason, bool fights, Words title, Words check) {
      const bool knows = fights || (all_tried && verdicts[unit].answers);
      auto* finding =
          units[unit].ledger().tell({Kind::units_fighting, {}, reason}, knows ? Truth(fights) : std::nullopt);
      if (finding == nullptr) return;
      finding->title = text_of(title);
      finding->check = text_of(check);
    };
    // A unit that dries the air heats it again on purpose.
    tell(
        "temperature", does.heats && !does.dries && another_cools,
        {"It heats while another unit of the room cools", "本机在加热，而同机房另一台机组在制冷"},
        {"Compare the units' temperature setpoints, dead bands and readings.", "比较各机组的温度设定值、死区和读数。"});
    tell("humidity", does.humidifies && another_dries,
         {"It humidifies while another unit of the room dries the air", "本机在加湿，而同机房另一台机组在除湿"},
         {"Compare the units' humidity setpoints, dead bands and readings.", "比较各机组的湿度设定值、死区和读数。"});
  }
}

}  // namespace cooling::health
