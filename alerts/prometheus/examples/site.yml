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

      # Whom a message says to call. One without a room is for every other room.
      - record: cooling:site:contact
        expr: vector(1)
        labels: {room: A, contact: "Li Wei 李伟, +86 10 5555 0100"}
      - record: cooling:site:contact
        expr: vector(1)
        labels: {contact: "Facilities, +86 10 5555 0199"}

      # How long an alert is held while its exporter is away, shown at its default.
      - record: cooling:site:hold_seconds
        expr: vector(86400)
