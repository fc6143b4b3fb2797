# The rules keep no verdicts of their own. They remember the exporter's for when it is gone, and apply a site's settings.
# Reading every alarm is their largest cost, so it is done once, every 30 s. A map's rules do not wait for it.
- name: cooling
  interval: 30s
  rules:
  # 0 or 1 for each main temperature: the exporter's verdict, or a comparison for a site's limit and for version 0.1.
  - record: cooling:too_hot
    expr: |
      max without (severity, kind) (@too_hot)
        unless on (@unit) cooling:too_hot:site_celsius
      or @air
        > bool on (@unit) group_left () cooling:too_hot:limit_celsius{map_equipment!="chiller"}
      or cooling_temperature_celsius{point=~"supply_water.*"}
        > bool on (@unit) group_left () cooling:too_hot:limit_celsius{map_equipment="chiller"}
  # When each alarm, hot reading, running unit and exporter was last seen. It is kept while there is no reading, and
  # over an hour without Prometheus. Its end is recorded as a 0, because last_over_time() looks past a series' end.
  # Inside, a value is an age in seconds, so a reading of 1 is "a second ago" as it stands. Every alarm passes through
  # one `or` and one comparison only.
  - record: cooling:seen_at
    expr: |
      time()-((cooling_alarm
        or on (@point) (cooling:too_hot or cooling_status{point=~"run.*"} or group by (job, instance) (cooling_bus_up)
          or last_over_time(@age[1m])+1 < 66
          or on (@point) time()-(last_over_time(cooling:seen_at[1h]) and on (@unit, map) cooling_device_up
            or last_over_time(cooling:seen_at[1h]) unless on (job, instance) (cooling_bus_up or cooling:site:retired))))
        > 0 < scalar(max(cooling:site:hold_seconds) or vector(86400)))
      or on (@point) 0*(last_over_time(cooling:seen_at[1h]) > 0)
  # Alarms that are held, were raised lately, or were raised while their exporter was not scraped. A 0 ends an alarm
  # sooner than the exporter would, where a site's settings ask for that.
  - record: cooling:alarm:held
    expr: |
      clamp(cooling:seen_at{severity!=""} > 0 or on (@point)
        (@age < scalar(max(cooling:site:linger_seconds) or vector(180))
        or time() + 15 - @age > on (job, instance) group_left ()
          (last_over_time(@exporter[1h] offset 3m) > 0
          or on (job, instance) process_start_time_seconds > time() - 600)
        unless on (job, instance) last_over_time(up[1m] offset 3m) > 0), 1, 1)
      or on (@point) 0 * last_over_time(cooling_alarm_active[1m])
        and on () (cooling:site:linger_seconds < 180 or cooling:site:hold_seconds < 86400)
