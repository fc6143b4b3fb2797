  # When each finding was last seen to fire. The range of an hour outlasts a restart of Prometheus, and it looks past
  # the end of a series, so a finding's end is recorded as a 0.
  - record: cooling:finding:seen_at
    expr: |
      (
        # It fires, or did since the last evaluation.
        time() * (cooling_finding or last_over_time(cooling_finding[20s]))

        # Or legacy.rules.yml raises it.
        or on (job, instance, finding, severity, device, point, bus, group, exported_group, kind, reason, result)
        time() * (cooling:finding:added and on (job, instance) cooling_findings)

        # Or it keeps its old time, for at most 24 hours, while its exporter is away or has restarted and cannot tell yet.
        or on (job, instance, finding, severity, device, point, bus, group, exported_group, kind, reason, result)
        (
          last_over_time(cooling:finding:seen_at[1h])
            unless on (job, instance) (cooling_findings or cooling:site:retired)
          or last_over_time(cooling:finding:seen_at[1h])
            and on (job, instance, finding, device, point) cooling_finding_undecided{point!=""}
          or last_over_time(cooling:finding:seen_at[1h])
            and on (job, instance, finding, device, bus, group, exported_group) cooling_finding_undecided{point=""}
        ) > time() - scalar(max(cooling:site:hold_seconds) or vector(86400))
      )

      # Maintenance, a shelf or a graver finding ends it at once.
      unless on (job, instance, finding, severity, device, point, bus, group, exported_group, kind, reason, result)
      (
        cooling_finding_info{state="suppressed"}
        # Where a site gives both levels of a threshold one severity, the suppressed one has the other's labels.
        unless on (job, instance, finding, severity, device, point, bus, group, exported_group, kind, reason, result)
        cooling_finding
      )

      # All others have ended.
      or on (job, instance, finding, severity, device, point, bus, group, exported_group, kind, reason, result)
      0 * (last_over_time(cooling:finding:seen_at[1h]) > 0)

  # 1 for each finding that fires, or did when its exporter could last tell.
  - record: cooling:finding:held
    expr: clamp_max(cooling:finding:seen_at > 0, 1)
