# A site's own settings. Copy this beside the generated files and keep only what you change.
groups:
  - name: cooling-site
    rules:
      # Where the links in notifications lead. Grafana's address has no trailing slash.
      - record: cooling:site:grafana
        expr: vector(1)
        labels: {url: "https://grafana.example.com"}
      - record: cooling:site:runbook
        expr: vector(1)
        labels: {url: "https://wiki.example.com/cooling/alerting"}

      # Too hot, in °C. The narrowest match wins.
      - record: cooling:site:too_hot_celsius
        expr: vector(32)
        labels: {map_equipment: room}
      - record: cooling:site:too_hot_celsius
        expr: vector(24)
        labels: {map_equipment: chiller}
      - record: cooling:site:too_hot_celsius
        expr: vector(30)
        labels: {room: A}
      - record: cooling:site:too_hot_celsius
        expr: vector(40)
        labels: {room: A, device: inrow-1}

      # The rest are shown at their defaults.
      - record: cooling:site:hold_seconds
        expr: vector(86400)
      - record: cooling:site:linger_seconds
        expr: vector(180)
      - record: cooling:site:bus_error_ratio
        expr: vector(0.05)
      - record: cooling:site:bus_idle_bytes_per_second
        expr: vector(5)
      - record: cooling:site:contact
        expr: vector(1)
        labels: {room: A, contact: "Facilities"}
      - record: cooling:site:retired
        expr: vector(1)
        labels: {job: cooling, instance: "old:10160"}
