// The one table of all that can need a person. The judge applies it, and the rules, the Zabbix triggers and the
// runbook's headings are made from it. The configuration and the generator include it too, so it is a header only.
#pragma once

#include <algorithm>
#include <initializer_list>

#include "drivers/map/map.hpp"

namespace cooling::health {

using namespace std::chrono_literals;

// In the order of `kinds`, which is also the order in which findings of one severity are listed.
enum class Kind : std::uint8_t {
  alarm,
  threshold,
  air_warming_fast,
  air_warming,
  group_short,
  bus_down,
  master_stopped,
  bus_silent,
  unit_down,
  group_no_spare,
  stopped_after_silence,
  unit_not_cooling,
  weak_unit,
  readings_frozen,
  alarms_unreadable,
  no_reading,
  compressor_short_cycling,
  units_fighting,
  setting_changed,
  bus_noisy,
  bus_overloaded,
  second_master,
  write_unconfirmed,
  audit_log_failing,
  storage_failing,
  reload_failed,
};

enum class Subject : std::uint8_t { device, group, bus, exporter };

class KindSet {
 public:
  constexpr KindSet(std::initializer_list<Kind> members = {}) {
    for (const auto kind : members) bits_ |= 1ULL << static_cast<unsigned>(kind);
  }
  constexpr bool contains(Kind kind) const { return ((bits_ >> static_cast<unsigned>(kind)) & 1U) != 0; }

 private:
  std::uint64_t bits_ = 0;
};

struct Words {
  std::string_view en;
  std::string_view zh;
};

inline map::Text text_of(Words words) { return {std::string(words.en), std::string(words.zh)}; }

struct KindRow {
  Kind kind = Kind::alarm;
  std::string_view name;
  std::string_view alert;  // also the heading of its entry in the runbook
  Subject subject = Subject::device;
  // The usual one. That of an alarm, a threshold or a group is its own, and a site can change any.
  map::Severity severity = map::Severity::warning;
  Duration delay{};                 // it is true for this long before it fires
  Duration linger{};                // it fires for this long after it has stopped being true
  Duration hold = Duration::max();  // while nobody can tell, it fires for this long, or for the site's `hold`
  // The label that tells one subject's findings of this kind apart, beside `point`.
  std::string_view detail_label;
  // Any of these about the same unit or group, or about its bus, suppresses it. A cause fires sooner than its
  // effects and ends later, so that none slips out as an outage begins or ends.
  KindSet explained_by;
  Words title;  // a finding's own may say more
  Words check;
};

inline constexpr std::array kinds{
    KindRow{.kind = Kind::alarm,
            .name = "alarm",
            .alert = "CoolingAlarm",
            .detail_label = "kind",
            .title = {"The unit reports an alarm", "机组告警"},
            .check = {"Read the alarm on the unit's panel and look it up in the manual.",
                      "查看机组面板上的告警，并对照手册处理。"}},
    KindRow{.kind = Kind::threshold,
            .name = "threshold",
            .alert = "CoolingThresholdExceeded",
            .detail_label = "kind",
            .title = {"A reading is beyond its threshold", "读数越限"},
            .check = {"Compare the reading with its setpoint and with the neighbouring units.",
                      "将该读数与设定值及相邻机组比较。"}},
    KindRow{.kind = Kind::air_warming_fast,
            .name = "air_warming_fast",
            .alert = "CoolingAirWarmingFast",
            .severity = map::Severity::critical,
            .hold = 10min,
            .title = {"The air is warming fast", "空气快速升温"},
            .check = {"Start a standby unit, and look for units that have stopped or do not cool.",
                      "启动备用机组，并查找已停机或不制冷的机组。"}},
    KindRow{.kind = Kind::air_warming,
            .name = "air_warming",
            .alert = "CoolingAirWarming",
            .hold = 35min,
            .title = {"The air is warming", "空气持续升温"},
            .check = {"See which units run and cool, and start a standby unit.",
                      "查看哪些机组在运行并制冷，并启动备用机组。"}},
    KindRow{.kind = Kind::group_short,
            .name = "group_short",
            .alert = "CoolingGroupShort",
            .subject = Subject::group,
            .severity = map::Severity::critical,
            .delay = 2min,
            .title = {"Fewer units are running than it needs", "运行机组少于所需台数"},
            .check = {"Start a standby unit, then see on the status page why the others have stopped.",
                      "先启动备用机组，再在状态页查看其余机组的停机原因。"}},
    KindRow{.kind = Kind::bus_down,
            .name = "bus_down",
            .alert = "CoolingBusDown",
            .subject = Subject::bus,
            .severity = map::Severity::critical,
            .delay = 2min,
            .linger = 150s,
            .title = {"The port or gateway cannot be opened", "无法打开串口或连接网关"},
            .check = {"Check that the adapter is plugged in, or that the gateway has power and network.",
                      "检查转换器是否插好，或网关的供电和网络是否正常。"}},
    KindRow{.kind = Kind::master_stopped,
            .name = "master_stopped",
            .alert = "CoolingMasterStopped",
            .subject = Subject::bus,
            .severity = map::Severity::critical,
            .delay = 2min,
            .linger = 2min,
            .explained_by = {Kind::bus_down},
            .title = {"The master that we listen to has stopped asking, so its units are not watched",
                      "所监听的主站已停止轮询，其机组已失去监控"},
            .check = {"Check the building system that polls this bus, then our adapter's wires.",
                      "先检查轮询该总线的动环或楼控系统，再检查监听适配器的接线。"}},
    KindRow{.kind = Kind::bus_silent,
            .name = "bus_silent",
            .alert = "CoolingBusSilent",
            .subject = Subject::bus,
            .severity = map::Severity::critical,
            .delay = 150s,
            .linger = 90s,
            .explained_by = {Kind::bus_down, Kind::master_stopped},
            .title = {"Every unit is silent", "所有机组均无应答"},
            .check = {"Check that the units have power, then look for a cut or loose wire, starting at the adapter.",
                      "先确认机组有电，再从转换器一端起查找断线或松动的接线。"}},
    KindRow{.kind = Kind::unit_down,
            .name = "unit_down",
            .alert = "CoolingUnitDown",
            .severity = map::Severity::critical,
            .delay = 210s,
            .linger = 30s,
            .explained_by = {Kind::bus_down, Kind::master_stopped, Kind::bus_silent},
            .title = {"The unit does not answer", "机组无应答"},
            .check = {"Check that the unit has power and is cooling, then its RS-485 terminals and address.",
                      "先确认机组有电且在制冷，再检查其 RS-485 接线端子和地址。"}},
    KindRow{.kind = Kind::group_no_spare,
            .name = "group_no_spare",
            .alert = "CoolingGroupNoSpare",
            .subject = Subject::group,
            .delay = 2min,
            .explained_by = {Kind::group_short},
            .title = {"No spare unit is left", "已无备用机组"},
            .check = {"Repair the units that have a critical alarm or do not answer, before another fails.",
                      "在再有机组故障之前，修复有严重告警或无应答的机组。"}},
    KindRow{.kind = Kind::stopped_after_silence,
            .name = "stopped_after_silence",
            .alert = "CoolingStoppedAfterSilence",
            .delay = 2min,
            .title = {"It ran before it fell silent, and has stayed off since", "失联前在运行，恢复应答后未再启动"},
            .check = {"Start it, and check on its panel that it restarts by itself after a power cut.",
                      "启动机组，并在面板上确认已启用来电自启动。"}},
    KindRow{.kind = Kind::unit_not_cooling,
            .name = "unit_not_cooling",
            .alert = "CoolingUnitNotCooling",
            .delay = 15min,
            .linger = 65min,
            .hold = 65min,
            .title = {"It is set to cool, but hardly cools the air", "机组在制冷，但空气几乎没有降温"},
            .check = {"Check the refrigerant pressures and that the compressor turns, or the water's valve and flow.",
                      "检查制冷剂压力并确认压缩机在运转；冷冻水机组请检查水阀和流量。"}},
    KindRow{.kind = Kind::weak_unit,
            .name = "weak_unit",
            .alert = "CoolingWeakUnit",
            .title = {"The air climbs in this unit's turns, and recovers in another's",
                      "本机轮值期间室温持续上升，换机后回落"},
            .check = {"Late in its turn, check its filter, its coil for ice, its condenser and its refrigerant.",
                      "在其轮值后段检查过滤网、蒸发器是否结冰、冷凝器和制冷剂。"}},
    KindRow{.kind = Kind::readings_frozen,
            .name = "readings_frozen",
            .alert = "CoolingReadingsFrozen",
            .explained_by = {Kind::bus_down, Kind::master_stopped, Kind::bus_silent, Kind::unit_down},
            .title = {"Its readings stand still, so heat would go unseen", "读数长时间不变，过热将无法发现"},
            .check = {"Compare the panel's readings, then restart the unit's interface card or its gateway.",
                      "先核对面板读数，再重启机组的通信卡或网关。"}},
    KindRow{.kind = Kind::alarms_unreadable,
            .name = "alarms_unreadable",
            .alert = "CoolingAlarmsUnreadable",
            .delay = 5min,
            .explained_by = {Kind::bus_down, Kind::master_stopped, Kind::bus_silent, Kind::unit_down},
            .title = {"Some of its alarms cannot be read", "部分告警无法读取"},
            .check = {"Read the alarms on the unit's panel, then check that the map fits this model.",
                      "先在机组面板上查看告警，再确认点表与该机型相符。"}},
    KindRow{.kind = Kind::no_reading,
            .name = "no_reading",
            .alert = "CoolingNoReading",
            .delay = 10min,
            .title = {"Its main temperature is unknown, so heat would go unseen", "主温度读数未知，过热将无法发现"},
            .check = {"Compare the panel's reading, then check the probe and its wires.",
                      "先核对面板读数，再检查探头及其接线。"}},
    KindRow{.kind = Kind::compressor_short_cycling,
            .name = "compressor_short_cycling",
            .alert = "CoolingCompressorShortCycling",
            .title = {"The compressor starts too often", "压缩机启动过于频繁"},
            .check = {"Check the suction pressure and the filter, then widen the temperature band.",
                      "先检查吸气压力和过滤网，再加大温度回差。"}},
    KindRow{.kind = Kind::units_fighting,
            .name = "units_fighting",
            .alert = "CoolingUnitsFighting",
            .delay = 15min,
            .hold = 10min,
            .detail_label = "reason",
            .title = {"It works against another unit of the room", "本机与同机房另一台机组相互抵消"},
            .check = {"Compare the units' setpoints, dead bands and readings.", "比较各机组的设定值、死区和读数。"}},
    KindRow{.kind = Kind::setting_changed,
            .name = "setting_changed",
            .alert = "CoolingSettingChanged",
            .hold = 1h,
            .title = {"A setpoint or an alarm limit was changed, and not by us", "设定值或告警限值被他人修改"},
            .check = {"Ask who changed it, and put the old value back if nobody meant to.",
                      "确认是谁修改的；如非有意修改，请恢复原值。"}},
    KindRow{
        .kind = Kind::bus_noisy,
        .name = "bus_noisy",
        .alert = "CoolingBusNoisy",
        .subject = Subject::bus,
        .delay = 15min,
        .hold = 10min,
        .title = {"Replies are damaged or lost, or the idle line carries noise", "应答损坏或丢失，或线路空闲时有干扰"},
        .check = {"Check termination, bias and the shield, and that no two units share an address.",
                  "检查终端电阻、偏置电阻和屏蔽层，并确认没有两台机组地址相同。"}},
    KindRow{.kind = Kind::bus_overloaded,
            .name = "bus_overloaded",
            .alert = "CoolingBusOverloaded",
            .subject = Subject::bus,
            .delay = 15min,
            .hold = 10min,
            .title = {"Too slow for its polling interval, so alarms arrive late", "无法按设定周期轮询，告警会延迟"},
            .check = {"Lengthen the interval, raise the baud rate or split the bus.",
                      "加长轮询周期、提高波特率或拆分总线。"}},
    KindRow{.kind = Kind::second_master,
            .name = "second_master",
            .alert = "CoolingSecondMaster",
            .subject = Subject::bus,
            .linger = 15min,
            .title = {"Another master is sending requests", "另有主站在发送请求"},
            .check = {"Look for a building system, a laptop or a second exporter on the same wires.",
                      "查找同一线路上的楼宇系统、笔记本电脑或另一个采集器。"}},
    KindRow{.kind = Kind::write_unconfirmed,
            .name = "write_unconfirmed",
            .alert = "CoolingWriteUnconfirmed",
            .linger = 15min,
            .detail_label = "result",
            .title = {"A write was not confirmed", "一次写入未得到确认"},
            .check = {"Find the write in the audit log, and compare the value with the unit's panel before writing "
                      "again.",
                      "在审计日志中找到该次写入，再次写入前先与机组面板上的值核对。"}},
    KindRow{
        .kind = Kind::audit_log_failing,
        .name = "audit_log_failing",
        .alert = "CoolingAuditLogFailing",
        .subject = Subject::exporter,
        .title = {"The audit log could not be written, and writes are refused while that lasts",
                  "审计日志写入失败，期间所有写入请求都会被拒绝"},
        .check = {"Check the free space and the permissions of the log's folder.", "检查日志目录的剩余空间和权限。"}},
    KindRow{.kind = Kind::storage_failing,
            .name = "storage_failing",
            .alert = "CoolingStorageFailing",
            .subject = Subject::exporter,
            .title = {"Events and trends cannot be stored", "事件和趋势无法保存"},
            .check = {"Check the free space and the permissions of the storage folder. The watch goes on meanwhile.",
                      "检查存储目录的剩余空间和权限。期间监控照常进行。"}},
    KindRow{.kind = Kind::reload_failed,
            .name = "reload_failed",
            .alert = "CoolingReloadFailed",
            .subject = Subject::exporter,
            .delay = 5min,
            .title = {"The new configuration was refused, and a restart would fail", "新配置加载失败，重启将无法启动"},
            .check = {"Run cooling_exporter check on the configuration, mend it and reload.",
                      "用 cooling_exporter check 检查配置，修正后重新加载。"}},
};

// The critical upper threshold of the air or the water that a unit exists to cool is a `threshold` like any other,
// with an alert, delays and a first check of its own.
inline constexpr KindRow air_too_hot{.kind = Kind::threshold,
                                     .name = "threshold",
                                     .alert = "CoolingAirTooHot",
                                     .severity = map::Severity::critical,
                                     .delay = 2min,
                                     .linger = 2min,
                                     .detail_label = "kind",
                                     .title = {"Air too hot", "空气温度过高"},
                                     .check = {"Check that the unit is running and cooling, and start a standby unit.",
                                               "检查机组是否在运行并制冷，并启动备用机组。"}};
inline constexpr KindRow water_too_hot{.kind = Kind::threshold,
                                       .name = "threshold",
                                       .alert = "CoolingWaterTooHot",
                                       .severity = map::Severity::critical,
                                       .delay = 2min,
                                       .linger = 2min,
                                       .detail_label = "kind",
                                       .title = {"Supply water too hot", "供水温度过高"},
                                       .check = {"Check that the channel is running and has flow, and reduce its load.",
                                                 "检查该通道是否在运行、有无流量，并降低其负载。"}};

constexpr const KindRow& row_of(Kind kind) { return kinds.at(static_cast<std::size_t>(kind)); }
constexpr std::string_view name(Kind kind) { return row_of(kind).name; }

// Null for a name that no kind has.
constexpr const KindRow* row_named(std::string_view kind) {
  const auto* found = std::ranges::find(kinds, kind, &KindRow::name);
  return found == kinds.end() ? nullptr : found;
}

static_assert(std::ranges::all_of(kinds, [](const KindRow& row) { return &row_of(row.kind) == &row; }),
              "the table is in the order of `Kind`");

}  // namespace cooling::health
