# Routing for cooling_exporter's alerts. Point the receivers at your own systems: examples/receivers.yml has e-mail,
# PagerDuty and WeCom, and examples/chat.yml the group robots. To add these routes to a configuration that you already
# have, take examples/merge.yml instead. docs/paging.md explains the rest.
templates:
  - cooling.tmpl

route:
  receiver: team
  group_by: [room]
  # Keep both below the exporter's `linger` (3 minutes), or a short alarm can end before it is sent.
  group_wait: 30s
  group_interval: 1m
  repeat_interval: 12h
  routes:
    - matchers: ['alertname="CoolingHeartbeat"']
      receiver: heartbeat
      group_wait: 0s
      repeat_interval: 1m
    # Exporters that are lost together are noticed by two evaluations, 30 s apart. One message tells of them all.
    - matchers: ['alertname=~"CoolingExporter(Down|Absent)"']
      receiver: on-call
      group_by: [severity]
      group_wait: 40s
      repeat_interval: 1h
    # Either receiver may be the one that fails, so this goes to both: to the team here, and to on-call below.
    - matchers: ['alertname="CoolingDeliveryFailing"']
      receiver: team
      continue: true
    # A room's second alarm waits for group_interval, as its first does for group_wait.
    - matchers: ['severity="critical"']
      receiver: on-call
      group_wait: 1s
      group_interval: 3s
      repeat_interval: 1h
    - matchers: ['severity="info"']
      receiver: nobody

inhibit_rules:
  # While messages cannot be delivered, the heartbeat stops, so that the dead-man's switch calls by its own way.
  - source_matchers: ['alertname="CoolingDeliveryFailing"']
    target_matchers: ['alertname="CoolingHeartbeat"']

  # One cause pages once. The exporter decides that too; these mute the "resolved" of a finding that another has
  # come to explain. None of the five touches a unit's own alarms.
  - source_matchers: ['alertname=~"CoolingExporter(Down|Absent)"']
    target_matchers: ['alertname=~"Cooling(BusDown|MasterStopped|BusSilent|UnitDown|AlarmsUnreadable|GroupShort|GroupNoSpare)"']
    equal: [job, instance]
  - source_matchers: ['alertname="CoolingBusDown"']
    target_matchers: ['alertname=~"Cooling(MasterStopped|BusSilent|UnitDown|AlarmsUnreadable)"']
    equal: [job, instance, bus]
  - source_matchers: ['alertname="CoolingMasterStopped"']
    target_matchers: ['alertname=~"Cooling(BusSilent|UnitDown|AlarmsUnreadable)"']
    equal: [job, instance, bus]
  - source_matchers: ['alertname="CoolingBusSilent"']
    target_matchers: ['alertname=~"Cooling(UnitDown|AlarmsUnreadable)"']
    equal: [job, instance, bus]
  - source_matchers: ['alertname="CoolingUnitDown"']
    target_matchers: ['alertname="CoolingAlarmsUnreadable"']
    equal: [job, instance, device]

  # The graver of two alerts about one group, or about one reading, is enough.
  - source_matchers: ['alertname="CoolingGroupShort"']
    target_matchers: ['alertname="CoolingGroupNoSpare"']
    equal: [job, instance, group, exported_group]
  - source_matchers: ['alertname=~"Cooling(AirTooHot|WaterTooHot|ThresholdExceeded)"', 'severity="critical"']
    target_matchers: ['alertname="CoolingThresholdExceeded"', 'severity="warning"']
    equal: [job, instance, device, point]

  # An alarm has not ended because its map's rules were loaded.
  - source_matchers: ['alertname="CoolingAlarm"']
    target_matchers: ['alertname="CoolingAlarmWithoutRule"']
    equal: [job, instance, device, point]

  # A unit's summary alarm is quiet beside a specific alarm that is critical, or as severe as itself.
  - source_matchers: [&alarm 'alertname="CoolingAlarm"', &specific 'kind="specific"', 'severity="critical"']
    target_matchers: &unit_summary
      - *alarm
      - 'kind="summary"'
      - 'alarm_channel=""'
      - &never 'point!~"(smoke|water_leak|stopped_by_fault)(_[0-9]+)?"'
    equal: [job, instance, device]
  - source_matchers: [*alarm, *specific]
    target_matchers: *unit_summary
    equal: [job, instance, device, severity]

  # A channel's summary likewise, beside an alarm of that channel only.
  - source_matchers: [*alarm, *specific, 'severity="critical"']
    target_matchers: &channel_summary [*alarm, 'kind="summary"', 'alarm_channel!=""', *never]
    equal: [job, instance, device, alarm_channel]
  - source_matchers: [*alarm, *specific]
    target_matchers: *channel_summary
    equal: [job, instance, device, alarm_channel, severity]

receivers:
  - name: on-call
    webhook_configs:
      - url: http://127.0.0.1:5001/on-call
  - name: team
    webhook_configs:
      - url: http://127.0.0.1:5001/team
  - name: heartbeat
    webhook_configs:
      - url: http://127.0.0.1:5001/heartbeat
        send_resolved: false
  - name: nobody
