- name: cooling-upkeep
  interval: 1m
  rules:
  # A site's limit for each unit, narrowest first. One that names no equipment is for room units.
  - record: cooling:too_hot:narrow_celsius
    expr: |
      cooling_device_info * on (instance, device) group_left min by (instance, device) (@limit{room=""})
      or cooling_device_info * on (room, device) group_left min by (room, device) (@limit{instance=""})
      or cooling_device_info * on (device) group_left min by (device) (@limit{instance="", room=""})
      or cooling_device_info * on (room, map_equipment) group_left min by (room, map_equipment) (
        label_replace(@limit{instance="", room!="", device=""}, "map_equipment", "room", "map_equipment", ""))
  - record: cooling:too_hot:site_celsius
    expr: |
      cooling:too_hot:narrow_celsius
      or on (@unit) cooling_device_info * on (instance, map_equipment) group_left min by (instance, map_equipment) (
        label_replace(@limit{room="", device=""}, "map_equipment", "room", "map_equipment", ""))
      or on (@unit) cooling_device_info * on (map_equipment) group_left min by (map_equipment) (
        label_replace(@limit{instance="", room="", device=""}, "map_equipment", "room", "map_equipment", ""))
  # Else the exporter's threshold. Version 0.1 has none, and gets these.
  - record: cooling:too_hot:limit_celsius
    expr: |
      cooling:too_hot:site_celsius
      or on (@unit) cooling_device_info * on (@unit) group_left min by (@unit) (cooling_threshold_celsius@critical_heat)
      or on (@unit) (
        35 * cooling_device_info{map_equipment="room"}
        or 45 * cooling_device_info{map_equipment="cabinet"}
        or 28 * cooling_device_info{map_equipment="chiller"}
      ) unless on (job, instance) cooling_device_condition{state="running"}
  # The exporter forgets this when a power cut takes it too, so the time at which the unit last ran also counts.
  - alert: CoolingStoppedAfterSilence
    expr: |
      cooling_device_stopped_after_silence
      or cooling_status{point=~"running.*"} == 0 and on (@point) (
        (max_over_time(cooling:seen_at{point=~"running.*"}[90s]) > 0) < time() - 150 or @alerts
      )
      or on (@point) max without (alertname, alertstate, alertgroup) (ALERTS{alertname="@alert", alertstate="firing"}) and @away
    for: 2m
    labels: {severity: warning}
    about: unit wall
    fault: It ran before it fell silent, and has stayed off since ({{ $labels.point }}) | 失联前在运行，恢复应答后未再启动（{{ $labels.point }}）
    check: Start it, and check on its panel that it restarts by itself after a power cut. | 启动机组，并在面板上确认已启用来电自启动。
  - alert: CoolingNoReading
    expr: |
      max without (state) (cooling_device_condition{state="no_reading"} == 1)
    for: 10m
    labels: {severity: warning}
    about: unit wall
    fault: Its main temperature is unknown, so heat would go unseen | 主温度读数未知，过热将无法发现
    check: Compare the panel's reading, then check the probe and its wires. | 先核对面板读数，再检查探头及其接线。
  - alert: CoolingBusOverloaded
    expr: avg_over_time(cooling_bus_overloaded[5m]) > 0.5
    for: 15m
    labels: {severity: warning}
    about: bus bus
    fault: Too slow for its polling interval, so alarms arrive late | 无法按设定周期轮询，告警会延迟
    check: Lengthen the interval, raise the baud rate or split the bus. | 加长轮询周期、提高波特率或拆分总线。
  - alert: CoolingSecondMaster
    expr: increase(cooling_bus_foreign_requests_total[15m]) > 0
    labels: {severity: warning}
    about: bus bus
    fault: Another master is sending requests | 另有主站在发送请求
    check: Look for a building system, a laptop or a second exporter on the same wires. | 查找同一线路上的楼宇系统、笔记本电脑或另一个采集器。
  - alert: CoolingReloadFailed
    expr: |
      max_over_time(@reloaded[5m]) == 0 and @reloaded offset 5m == 0 and @reloaded
    labels: {severity: warning}
    about: exporter bus
    fault: The new configuration was refused, and a restart would fail | 新配置加载失败，重启将无法启动
    check: Run cooling_exporter check on the configuration, mend it and reload. | 用 cooling_exporter check 检查配置，修正后重新加载。
  # increase() cannot see a write made before the first scrape.
  - alert: CoolingWriteUnconfirmed
    expr: |
      increase(cooling_writes_total{result=~"unknown|mismatch"}[15m]) > 0
      or max without () (cooling_writes_total{result=~"unknown|mismatch"}) > 0
        and on (job, instance) process_start_time_seconds > time() - 900
    labels: {severity: warning}
    about: unit bus
    fault: A write ended as {{ $labels.result }} | 一次写入的结果为 {{ $labels.result }}
    check: Find the write in the audit log, and compare the value with the unit's panel before writing again. | 在审计日志中找到该次写入，再次写入前先与机组面板上的值核对。
  - alert: CoolingAuditLogFailing
    expr: cooling_audit_log_up == 0 or increase(cooling_audit_log_failures_total[1h]) > 0
    labels: {severity: warning}
    about: exporter bus
    fault: The audit log could not be written, and writes are refused while that lasts | 审计日志写入失败，期间所有写入请求都会被拒绝
    check: Check the free space and the permissions of the log's folder. | 检查日志目录的剩余空间和权限。
