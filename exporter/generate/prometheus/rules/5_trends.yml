# These read many series, and each waits for a quarter of an hour or more.
- name: cooling-trends
  interval: 3m
  rules:
  - alert: CoolingCompressorShortCycling
    expr: |
      increase(cooling_compressor_starts_total[30m]) > 6.5
      or increase(cooling_compressor_starts_total[30m]) > 3.5 and on (@point) @alerts
    labels: {severity: warning}
    about: unit wall
    fault: The compressor started {{ printf `%.0f` $value }} times in half an hour ({{ $labels.point }}) | 压缩机半小时内启动了 {{ printf `%.0f` $value }} 次（{{ $labels.point }}）
    check: Check the suction pressure and the filter, then widen the temperature band. | 先检查吸气压力和过滤网，再加大温度回差。
  # A unit that dries the air heats it again on purpose.
  - alert: CoolingUnitNotCooling
    expr: |
      max without (point) (@air) - min without (point) (cooling_temperature_celsius{point=~"(supply_air|indoor_coil)_temp.*"}) < 2
      and on (@unit) (
        cooling_status{point=~"compressor_running.*"} or cooling_value{point="compressor_speed"}
        or on (@unit) cooling_status{point="cooling_mode"}
      ) > 0
      unless on (@unit) (@heating or @stopped)
    for: 15m
    labels: {severity: warning}
    about: unit wall
    fault: The compressor runs, but cools the air by only {{ printf `%.1f` $value }} K | 压缩机在运行，但空气仅降温 {{ printf `%.1f` $value }} K
    check: Check the refrigerant pressures, and that the compressor really turns. | 检查制冷剂压力，并确认压缩机确实在运转。
  # `unless on (room) vector(1)` leaves out the units that have no room.
  - alert: CoolingUnitsFighting
    expr: |
      max without (point) (@heating) unless on (@unit) (@drying or @stopped) unless on (room) vector(1)
      and on (job, instance, room) (
        cooling_status{point=~"cooling_mode|(compressor|chilled_water)_running.*"} == 1
        unless on (@unit) (@heating or @stopped)
      )
    for: 15m
    labels: {severity: warning, reason: temperature}
    about: unit wall
    fault: It heats while another unit of the room cools | 本机在加热，而同机房另一台机组在制冷
    check: Compare the units' temperature setpoints, dead bands and readings. | 比较各机组的温度设定值、死区和读数。
  - alert: CoolingUnitsFighting
    expr: |
      max without (point) (@humidifying) unless on (@unit) @stopped unless on (room) vector(1)
      and on (job, instance, room) (@drying unless on (@unit) (@humidifying or @stopped))
    for: 15m
    labels: {severity: warning, reason: humidity}
    about: unit wall
    fault: It humidifies while another unit of the room dries the air | 本机在加湿，而同机房另一台机组在除湿
    check: Compare the units' humidity setpoints, dead bands and readings. | 比较各机组的湿度设定值、死区和读数。
  # A unit that dies or comes back counts for five minutes each time, which is too short to fire.
  - alert: CoolingBusNoisy
    expr: |
      cooling_bus_up == 1 and on (@bus) (
        sum by (@bus) (
          rate(cooling_request_errors_total{reason=~"crc|malformed|timeout|gateway"}[5m])
          and on (@unit) max_over_time(cooling_device_up[5m]) == 1
        ) / sum by (@bus) (rate(cooling_requests_total[5m])) > scalar(max(cooling:site:bus_error_ratio) or vector(0.05))
        or rate(cooling_bus_idle_bytes_total[5m]) > scalar(max(cooling:site:bus_idle_bytes_per_second) or vector(5))
      )
    for: 15m
    labels: {severity: warning}
    about: bus bus
    fault: Replies are damaged or lost, or the idle line carries noise | 应答损坏或丢失，或线路空闲时有干扰
    check: Check termination, bias and the shield, and that no two units share an address. | 检查终端电阻、偏置电阻和屏蔽层，并确认没有两台机组地址相同。
