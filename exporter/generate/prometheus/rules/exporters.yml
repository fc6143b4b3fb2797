  # When each exporter last served its buses. It is 0 once the exporter is retired, or has been away for 24 hours.
  - record: cooling:exporter:seen_at
    expr: |
      time() * group by (job, instance) (cooling_bus_up)
      or on (job, instance) (
        last_over_time(cooling:exporter:seen_at[1h]) > time() - scalar(max(cooling:site:hold_seconds) or vector(86400))
        unless on (job, instance) cooling:site:retired
      )
      or on (job, instance) 0 * (last_over_time(cooling:exporter:seen_at[1h]) > 0)
