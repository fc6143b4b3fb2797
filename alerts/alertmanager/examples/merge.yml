# What to add to an Alertmanager that already serves others, such as the stock configuration of Debian's package.
# ../alertmanager.yml gives the reasons for these routes and rules.

# Add this to your templates.
templates:
  - cooling.tmpl

route:
  routes:
    # Put this first among your routes.
    - matchers: ['alertname=~"Cooling.*"']
      receiver: cooling-team
      group_by: [room]
      group_wait: 30s
      group_interval: 1m
      repeat_interval: 12h
      routes:
        - matchers: ['alertname="CoolingHeartbeat"']
          receiver: cooling-heartbeat
          group_wait: 0s
          repeat_interval: 1m
        - matchers: ['alertname=~"CoolingExporter(Down|Absent)"']
          receiver: cooling-on-call
          group_by: [severity]
          group_wait: 40s
          repeat_interval: 1h
        - matchers: ['alertname="CoolingDeliveryFailing"']
          receiver: cooling-team
          continue: true
        - matchers: ['severity="critical"']
          receiver: cooling-on-call
          group_wait: 1s
          group_interval: 3s
          repeat_interval: 1h
        - matchers: ['severity="info"']
          receiver: cooling-nobody

inhibit_rules:
  # Put this IN PLACE OF the stock rule; the line that is new is target_matchers. Without it one critical CoolingAlarm
  # mutes the warnings of every unit, since they share its name.
  - source_match: {severity: critical}
    target_match: {severity: warning}
    target_matchers: ['alertname!~"Cooling.*"']
    equal: [alertname, cluster, service]

  # Add these. The first stops the heartbeat when any receiver of this Alertmanager keeps failing, not only ours.
  - source_matchers: ['alertname="CoolingDeliveryFailing"']
    target_matchers: ['alertname="CoolingHeartbeat"']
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
  - source_matchers: ['alertname="CoolingGroupShort"']
    target_matchers: ['alertname="CoolingGroupNoSpare"']
    equal: [job, instance, group, exported_group]
  - source_matchers: ['alertname=~"Cooling(AirTooHot|WaterTooHot|ThresholdExceeded)"', 'severity="critical"']
    target_matchers: ['alertname="CoolingThresholdExceeded"', 'severity="warning"']
    equal: [job, instance, device, point]
  - source_matchers: ['alertname="CoolingAlarm"']
    target_matchers: ['alertname="CoolingAlarmWithoutRule"']
    equal: [job, instance, device, point]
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
  - source_matchers: [*alarm, *specific, 'severity="critical"']
    target_matchers: &channel_summary [*alarm, 'kind="summary"', 'alarm_channel!=""', *never]
    equal: [job, instance, device, alarm_channel]
  - source_matchers: [*alarm, *specific]
    target_matchers: *channel_summary
    equal: [job, instance, device, alarm_channel, severity]

# Add these, and point them at your own systems.
receivers:
  - name: cooling-on-call
    webhook_configs:
      - url: http://127.0.0.1:5001/on-call
  - name: cooling-team
    webhook_configs:
      - url: http://127.0.0.1:5001/team
  - name: cooling-heartbeat
    webhook_configs:
      - url: http://127.0.0.1:5001/heartbeat
        send_resolved: false
  - name: cooling-nobody
