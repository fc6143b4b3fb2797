  # From cause to effect, each outage fires later and ends sooner, so that a cause inhibits its effects throughout.
  # Ranges and the alert's own ALERTS series stand in for `for`, which starts afresh when Prometheus restarts, and for
  # `keep_firing_for`, which older vmalerts refuse. A last line keeps the alert while its exporter is away.
  - alert: CoolingNoExporter
    expr: |
      absent(@exporters) and on () (@alerts or last_over_time(ALERTS{alertname="CoolingHeartbeat"}[1m] offset 3m))
      unless on () (cooling_bus_up or ALERTS{alertname="CoolingExporterDown"})
    labels: {severity: critical}
    about: fleet wall
    fault: Prometheus has no data from any cooling exporter | Prometheus 没有任何空调采集器的数据
    check: Look for the exporters on Prometheus's page of targets. | 在 Prometheus 的 Targets 页面查找采集器。
  - alert: CoolingExporterDown
    expr: |
      up == 0 and max_over_time(up[1m]) == 0 and up offset 1m == 0 and on (job, instance) (
        last_over_time(@exporter[1h]) or last_over_time(@alerts[1h]) or up{job=~"cooling([-_]exporter)?"}
      )
      or (up == 0 or min_over_time(up[3m]) == 0) and on (job, instance) @alerts
    labels: {severity: critical}
    about: exporter bus
    fault: Cannot be scraped, so its units are not watched | 无法抓取，其机组已失去监控
    check: Check the host's power and network, then the service and its log. | 检查主机的供电和网络，再检查服务及其日志。
  # The sample's own time tells an exporter that the memory missed from a Prometheus that was not running.
  - alert: CoolingExporterAbsent
    expr: |
      max_over_time((
        timestamp(@exporter) - @exporter and last_over_time(@exporter[1m] offset 1m) > 0
        unless on (job, instance) (max_over_time(cooling_bus_up[90s]) or min_over_time(up[1m]) == 0 or up == 0)
      )[3m:30s]) > 30 and @exporters
    labels: {severity: critical}
    about: exporter bus
    fault: No longer a target, or serves no units | 已不在抓取目标中，或未提供任何机组
    check: Check the last change to Prometheus's targets and to the exporter's configuration. | 检查 Prometheus 抓取目标和采集器配置的最近改动。
  - alert: CoolingBusDown
    expr: |
      cooling_bus_up == 0 and max_over_time(cooling_bus_up[2m]) == 0 and cooling_bus_up offset 2m == 0
      or (cooling_bus_up == 0 or min_over_time(cooling_bus_up[2m30s]) == 0) and on (@bus) @alerts
      or on (@bus) @firing and @away
    labels: {severity: critical}
    about: bus bus
    fault: The port or gateway cannot be opened | 无法打开串口或连接网关
    check: Check that the adapter is plugged in, or that the gateway has power and network. | 检查转换器是否插好，或网关的供电和网络是否正常。
  - alert: CoolingMasterStopped
    expr: |
      @no_master == 1 and min_over_time(@no_master[2m]) == 1 and @no_master offset 2m == 1
      or (@no_master == 1 or max_over_time(@no_master[2m]) == 1) and on (@bus) @alerts
      or on (@bus) @firing and @away
    labels: {severity: critical}
    about: bus bus
    fault: The master that we listen to has stopped asking, so its units are not watched | 所监听的主站已停止轮询，其机组已失去监控
    check: Check the building system that polls this bus, then our adapter's wires. | 先检查轮询该总线的动环或楼控系统，再检查监听适配器的接线。
  # A bus of one unit is left to CoolingUnitDown, which names the unit.
  - alert: CoolingBusSilent
    expr: |
      cooling_bus_up and on (@bus) (
        count by (@bus) (cooling_device_up offset 2m30s == 0) > 1 unless on (@bus) max_over_time(cooling_device_up[2m30s]) == 1
        or @alerts unless on (@bus) min_over_time(cooling_device_up[1m30s]) == 1
      )
      or on (@bus) @firing and @away
    labels: {severity: critical}
    about: bus bus
    fault: Every unit is silent | 所有机组均无应答
    check: Check that the units have power, then look for a cut or loose wire, starting at the adapter. | 先确认机组有电，再从转换器一端起查找断线或松动的接线。
  - alert: CoolingUnitDown
    expr: |
      (cooling_device_up == 0 or min_over_time(cooling_device_up[30s]) == 0) and on (@unit) (
        max_over_time(cooling_device_up[3m30s]) == 0 and cooling_device_up offset 3m30s == 0 or @alerts
      )
      or on (@unit) @firing and @away
    labels: {severity: critical}
    about: unit bus
    fault: The unit does not answer | 机组无应答
    check: Check that the unit has power and is cooling, then its RS-485 terminals and address. | 先确认机组有电且在制冷，再检查其 RS-485 接线端子和地址。
  - alert: CoolingAlarmsUnreadable
    expr: |
      @unread > 0 and on (@unit) (min_over_time(@unread[5m]) > 0 and @unread offset 5m > 0 or @alerts)
      or on (@unit) @firing and @away
    labels: {severity: warning}
    about: unit bus
    fault: Some of its alarms cannot be read | 部分告警无法读取
    check: Read the alarms on the unit's panel, then check that the map fits this model. | 先在机组面板上查看告警，再确认点表与该机型相符。
  - alert: CoolingHeartbeat
    expr: vector(1)
    labels: {severity: none}
    about: fleet wall
    fault: Cooling alerts are being evaluated and delivered | 空调告警的评估和发送正常
    check: If this stops arriving, check Prometheus and Alertmanager. | 若不再收到此消息，请检查 Prometheus 和 Alertmanager。
