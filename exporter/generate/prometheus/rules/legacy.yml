# The settings and recorded series of releases 0.1 and 0.2. Each setting has a key in the exporter's configuration:
#
#   cooling:site:too_hot_celsius             thresholds = { return_air_temperature = { critical_above = 32 } }
#   cooling:site:linger_seconds              linger = "3m"
#   cooling:site:hold_seconds                hold = "24h"  (for a silent unit; for a dead exporter the setting stays)
#   cooling:site:bus_error_ratio             max_error_ratio = 0.05
#   cooling:site:bus_idle_bytes_per_second   max_idle_bytes_per_second = 5
#
# A setting at its default counts as not set. You may delete this file: docs/alerting.md lists what goes with it.
# The alerts see its work through the last two rules of the group cooling-legacy, which add and overrule findings.
groups:
- name: cooling-legacy-slow
  interval: 1m
  rules:
  # A site's limit for each unit, narrowest first. One that names no equipment is for room units.
  - record: cooling:too_hot:narrow_celsius
    expr: |
      cooling_device_info * on (instance, device) group_left ()
        min by (instance, device) (cooling:site:too_hot_celsius{room=""})
      or cooling_device_info * on (room, device) group_left ()
        min by (room, device) (cooling:site:too_hot_celsius{instance=""})
      or cooling_device_info * on (device) group_left ()
        min by (device) (cooling:site:too_hot_celsius{instance="", room=""})
      or cooling_device_info * on (room, map_equipment) group_left () min by (room, map_equipment) (
        label_replace(cooling:site:too_hot_celsius{instance="", room!="", device=""}, "map_equipment", "room", "map_equipment", ""))
  - record: cooling:too_hot:site_celsius
    expr: |
      cooling:too_hot:narrow_celsius
      or on (job, instance, device) cooling_device_info * on (instance, map_equipment) group_left () min by (instance, map_equipment) (
        label_replace(cooling:site:too_hot_celsius{room="", device=""}, "map_equipment", "room", "map_equipment", ""))
      or on (job, instance, device) cooling_device_info * on (map_equipment) group_left () min by (map_equipment) (
        label_replace(cooling:site:too_hot_celsius{instance="", room="", device=""}, "map_equipment", "room", "map_equipment", ""))
      # It stays while the exporter is away, so that it is there at its return.
      or on (job, instance, device) cooling:too_hot:site_celsius
        and on (job, instance) (cooling:exporter:seen_at > 0 unless on (job, instance) cooling_findings)
  - record: cooling:too_hot:limit_celsius
    expr: |
      cooling:too_hot:site_celsius
      or on (job, instance, device) cooling_device_info * on (job, instance, device) group_left () min by (job, instance, device) (
        cooling_threshold_celsius{severity="critical", kind="above", point=~"(return_air_|supply_water_|control_)?temperature[_0-9]*"})

  # An exporter without storage that lost power too does not know that a unit ran before. Here it was seen to run
  # before the exporter started, and over 2½ minutes before it was found stopped. It fires after 2 minutes.
  - record: cooling:legacy:stopped
    expr: |
      cooling_status{point=~"running(_[0-9]+)?"} == 0 and on (job, instance, device, point) (
        (max_over_time(cooling:seen_at{point=~"running(_[0-9]+)?"}[90s]) > 0) < time() - 150
          < on (job, instance) group_left () process_start_time_seconds
        or cooling:legacy:stopped
      )
      unless on (job, instance) cooling_storage_up == 1
  - record: cooling:legacy:finding
    labels: {finding: stopped_after_silence, severity: warning}
    expr: cooling:legacy:stopped and cooling:legacy:stopped offset 2m

  - record: cooling:alarm:held
    expr: |
      max without (finding, kind, bus) (
        cooling:finding:held{finding="alarm"} unless on (job, instance, finding, device, point) cooling:finding:overruled
        or 0 * cooling:finding:held{finding="alarm"}
      )

- name: cooling-legacy
  interval: 30s
  rules:
  # 0 or 1 for each main temperature: the exporter's verdict, or a comparison with the site's limit.
  - record: cooling:too_hot
    expr: |
      max without (severity, kind) (
        cooling_threshold_exceeded{severity="critical", kind="above", point=~"(return_air_|supply_water_|control_)?temperature[_0-9]*"}
      ) unless on (job, instance, device) cooling:too_hot:site_celsius
      or cooling_temperature_celsius{point=~"(return_air_|control_)?temperature[_0-9]*"}
        > bool on (job, instance, device) group_left () cooling:too_hot:site_celsius{map_equipment!="chiller"}
      or cooling_temperature_celsius{point=~"supply_water_temperature[_0-9]*"}
        > bool on (job, instance, device) group_left () cooling:too_hot:site_celsius{map_equipment="chiller"}

  # When each alarm, hot reading, running unit and exporter was last seen. It is kept while there is no reading, and
  # its end is recorded as a 0.
  - record: cooling:seen_at
    expr: |
      (
        time() * (
          cooling_alarm_active and on (job, instance, device) cooling_device_up == 1
          or cooling:too_hot or cooling_status{point=~"running(_[0-9]+)?"} or group by (job, instance) (cooling_bus_up)
        )
        or on (job, instance, device, point) (
          last_over_time(cooling:seen_at{severity=""}[1h]) and on (job, instance, device, map) cooling_device_up
          or last_over_time(cooling:seen_at{severity!=""}[1h]) and on (job, instance, device, map) cooling_device_up == 0
          or last_over_time(cooling:seen_at[1h]) unless on (job, instance) (cooling_bus_up or cooling:site:retired)
        )
      ) > 0 > time() - scalar(max(cooling:site:hold_seconds) or vector(86400))
      or on (job, instance, device, point) 0 * (last_over_time(cooling:seen_at[1h]) > 0)

  # A reading has been above the site's limit for 2 minutes. That ends 2 minutes after it is back.
  - record: cooling:legacy:finding
    labels: {finding: threshold, severity: critical, kind: above}
    expr: |
      (max_over_time(cooling:seen_at{point=~".*temperature[_0-9]*", severity=""}[2m])
        or cooling:seen_at{point=~".*temperature[_0-9]*", severity=""}) > 0
      and on (job, instance, device) cooling:too_hot:site_celsius
      and on (job, instance, device, point) (
        min_over_time(cooling:seen_at{point=~".*temperature[_0-9]*", severity=""}[2m]) > 0
          and last_over_time(cooling:seen_at{point=~".*temperature[_0-9]*", severity=""}[1h] offset 2m) > 0
        or cooling:finding:added{finding="threshold"}
      )
      unless on (job, instance, device, point) (
        cooling:seen_at{point=~"supply_water.*"} and on (job, instance, device) cooling_device_maintenance)

  # An alarm that came and went while its exporter could not be scraped fires for 3 minutes once it can.
  - record: cooling:legacy:finding
    labels: {finding: alarm, kind: specific}
    expr: |
      time() + 15 - cooling_alarm_age_seconds > on (job, instance) group_left () (
        last_over_time(cooling:seen_at{map=""}[1h] offset 3m) > 0
        or on (job, instance) process_start_time_seconds > time() - 600
      )
      unless on (job, instance) last_over_time(up[1m] offset 3m) > 0
      unless on (job, instance, device, point) last_over_time(cooling_alarm_active[5m])
      unless on (job, instance, device) cooling_device_maintenance

  - record: cooling:finding:added
    expr: |
      # Each cooling:legacy:finding, with their unit's bus.
      cooling:legacy:finding ^ 0 * on (job, instance, device) group_left (bus) group by (job, instance, device, bus) (cooling_device_up)

      # An alarm goes on under a longer linger, and a silent unit's under a longer hold.
      or on (job, instance, finding, device, point, bus) cooling:finding:held{finding="alarm"} and on (job, instance, device, point) (
        cooling_alarm_age_seconds < scalar(max(cooling:site:linger_seconds) > 180)
        or cooling:seen_at{severity!=""} > 0 and on (job, instance, device) cooling_device_up == 0
          and on () cooling:site:hold_seconds > 86400
      )

      # A bus has been noisy by the site's measure for 15 minutes.
      or on (job, instance, finding, device, point, bus)
      min_over_time(cooling:legacy:noisy[15m]) == 1 and cooling:legacy:noisy offset 15m == 1

      # What is held for a dead exporter must not end between its return and this rule's next evaluation.
      or on (job, instance, finding, device, point, bus)
      cooling:finding:held{finding=~"alarm|threshold|stopped_after_silence|bus_noisy"} unless on (job, instance) cooling_findings

  - record: cooling:finding:overruled
    expr: |
      group by (job, instance, finding, device, point, bus) (
        # The exporter's verdict on heat and on noise gives way to the site's.
        (
          (cooling_finding_info{finding="threshold", severity="critical", kind="above"} or cooling:finding:held{finding="threshold"})
            and on (job, instance, device) cooling:too_hot:site_celsius
          or cooling_finding_info{finding="bus_noisy"} and on (job, instance, bus) cooling:legacy:noisy
        ) unless on (job, instance, finding, device, point, bus) cooling:finding:added

        # An alarm that has cleared ends after a shorter linger, and a silent unit's after a shorter hold.
        or cooling_finding_info{finding="alarm", ending="true"}
          and on (job, instance, device, point) cooling_alarm_age_seconds >= scalar(max(cooling:site:linger_seconds) < 180)
        or cooling_finding{finding="alarm"}
          and on (job, instance, device, point) cooling_alarm_age_seconds >= scalar(max(cooling:site:hold_seconds) < 86400)
          and on (job, instance, device) cooling_device_up == 0
          unless on (job, instance, device, point) cooling:seen_at{severity!=""} > 0

        # It stays overruled while its exporter is away, and for as long as the rules still hold it afterwards.
        or cooling:finding:overruled
          and on (job, instance) (cooling:exporter:seen_at > 0 unless on (job, instance) cooling_findings)
        or cooling:finding:overruled{finding="alarm"}
          and on (job, instance, device, point) last_over_time(cooling_finding{finding="alarm"}[45s])
          unless on (job, instance, device, point) cooling_finding{finding="alarm"}
      )

# 0 or 1 for each bus, where a site has set either measure. Dead units do not count.
- name: cooling-legacy-noise
  interval: 3m
  rules:
  - record: cooling:legacy:noisy
    labels: {finding: bus_noisy, severity: warning}
    expr: |
      (
        cooling_bus_up == 1 and on (job, instance, bus) (
          sum by (job, instance, bus) (
            rate(cooling_request_errors_total{reason=~"crc|malformed|timeout|gateway"}[5m])
            and on (job, instance, device) max_over_time(cooling_device_up[5m]) == 1
          ) / sum by (job, instance, bus) (rate(cooling_requests_total[5m]))
            > scalar(max(cooling:site:bus_error_ratio) or vector(0.05))
          or rate(cooling_bus_idle_bytes_total[5m]) > scalar(max(cooling:site:bus_idle_bytes_per_second) or vector(5))
        )
        or 0 * cooling_bus_up
      )
      and on () (cooling:site:bus_error_ratio != 0.05 or cooling:site:bus_idle_bytes_per_second != 5)
