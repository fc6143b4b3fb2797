  # At the group's own severity. Two minutes outlast a duty rotation. Units on a dead bus are not counted as lost.
  - alert: CoolingGroupShort
    expr: |
      max without (state) (
        min_over_time(cooling_group_condition{state="too_few"}[2m]) == 1 and cooling_group_condition{state="too_few"} offset 2m == 1
          and on (job, instance) up == 1
        or cooling_group_min_running_units > ignoring (severity) group_left cooling_group_running_units and on (@group) @alerts
      )
      or on (@group) @firing and @away
    about: group wall
    fault: Fewer units are running than it needs@count | 运行机组少于所需台数@count_zh
    check: Start a standby unit, then see on the status page why the others have stopped. | 先启动备用机组，再在状态页查看其余机组的停机原因。
  - alert: CoolingGroupNoSpare
    expr: |
      max without (state, severity) (
        min_over_time(cooling_group_condition{state="no_spare"}[2m]) == 1 and cooling_group_condition{state="no_spare"} offset 2m == 1
          and on (job, instance) up == 1
        or cooling_group_condition{state="ok"} == 0 and on (@group) @alerts
      )
      or on (@group) @firing and @away
    labels: {severity: warning}
    about: group wall
    fault: No spare unit is left | 已无备用机组
    check: Repair the units that have a critical alarm or do not answer, before another fails. | 在再有机组故障之前，修复有严重告警或无应答的机组。
  - alert: CoolingAirTooHot
    expr: |
      (max_over_time(@hot_air[2m]) or @hot_air) > 0 and on (@point) (
        min_over_time(@hot_air[2m]) > 0 and last_over_time(@hot_air[1h] offset 2m) > 0 or @alerts
      )
    labels: {severity: critical}
    about: unit wall
    fault: Air too hot, last read as @last_celsius ({{ $labels.point }}) | 空气温度过高，最近读数 @last_celsius（{{ $labels.point }}）
    check: Check that the unit is running and cooling, and start a standby unit. | 检查机组是否在运行并制冷，并启动备用机组。
  - alert: CoolingWaterTooHot
    expr: |
      (max_over_time(@hot_water[2m]) or @hot_water) > 0 and on (@point) (
        min_over_time(@hot_water[2m]) > 0 and last_over_time(@hot_water[1h] offset 2m) > 0 or @alerts
      )
    labels: {severity: critical}
    about: unit wall
    fault: Supply water too hot, last read as @last_celsius ({{ $labels.point }}) | 供水温度过高，最近读数 @last_celsius（{{ $labels.point }}）
    check: Check that the channel is running and has flow, and reduce its load. | 检查该通道是否在运行、有无流量，并降低其负载。
  # Every other threshold, at its own severity. An exporter that restarts beside a silent unit has no verdict.
  - alert: CoolingThresholdExceeded
    expr: |
      cooling_threshold_exceeded == 1 unless @too_hot
      or on (@unit) @firing and on (@unit) (cooling_device_up == 0 or @alerts and @away)
    about: unit wall
    fault: @title is {{ $labels.kind }} its {{ $labels.severity }} threshold@reading | @title_zh{{ if eq $labels.kind `above` }}高于上限{{ else }}低于下限{{ end }}@reading
    check: Compare the reading with its setpoint and with the neighbouring units. | 将该读数与设定值及相邻机组比较。
  # The air must still be rising, so a single jump does not count, nor does a probe that settles after its fan starts.
  - alert: CoolingAirWarmingFast
    expr: |
      delta(@air[4m]) > 3
        and min_over_time(((@near_air > 25) - @near_air offset 1m)[2m:30s]) > 0.4
        and on (@unit) cooling_device_info{map_equipment=~"room|sensor"}
        unless on (@unit) delta(cooling_status{point="running"}[5m]) > 0
      or delta(@near_air[10m]) > 1 and on (@point) @alerts
    labels: {severity: critical}
    about: unit wall
    fault: The air is warming fast, last read as @last_celsius | 空气快速升温，最近读数 @last_celsius
    check: Start a standby unit, and look for units that have stopped or do not cool. | 启动备用机组，并查找已停机或不制冷的机组。
  # A map's rule gets a minute to take the alarm.
  - alert: CoolingAlarmWithoutRule
    expr: |
      (cooling:alarm:held or on (@point) cooling_alarm_active) == 1
        and on (@point) (last_over_time(cooling:alarm:held[1m] offset 1m) == 1 or @alerts)
        unless on (@point) last_over_time(ALERTS{alertname="CoolingAlarm"}[3m])
    about: unit wall
    fault: Alarm {{ $labels.point }} | 告警 {{ $labels.point }}
    check: Read the alarm on the unit's panel. Later, generate and load the rules of map {{ $labels.map }}. | 查看机组面板上的告警。事后为点表 {{ $labels.map }} 生成并加载告警规则。
