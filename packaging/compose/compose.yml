# The exporter with Prometheus, Alertmanager and Grafana. docs/containers.md has the steps.
# It runs the demo until you give the exporter your own configuration and port.
name: cooling

# For the controllers' clocks, the status page and the times in messages.
x-time-zone: &time-zone
  TZ: ${TZ:-UTC}

services:
  exporter:
    image: cooling_exporter:${COOLING_VERSION:-0.3.0}
    pull_policy: never
    command: [demo, "--web.listen-address=:10160"]
    # The demo's token is in `docker compose logs exporter`. `docker compose attach exporter` lets you type `trip crac-1`.
    stdin_open: true
    # command: [--config.file=/etc/cooling-exporter/config.toml]
    # devices: ["/dev/ttyUSB0:/dev/ttyUSB0"]
    # group_add: ["20"]  # the port's group: stat -c %g /dev/ttyUSB0
    environment: *time-zone
    volumes:
      # - ./config.toml:/etc/cooling-exporter/config.toml:ro
      - audit:/var/log/cooling-exporter
      - state:/var/lib/cooling-exporter
    ports: ["127.0.0.1:10160:10160"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ${COOLING_FILES:-..}/alerts/prometheus:/etc/prometheus/cooling:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  alertmanager:
    image: prom/alertmanager:v0.28.1
    environment: *time-zone
    volumes:
      - ${COOLING_FILES:-..}/alerts/alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager
    ports: ["127.0.0.1:9093:9093"]
    restart: unless-stopped

  # For group robots. It starts with --profile chat, and needs your chat_relay.toml in this folder.
  relay:
    image: python:3.13-alpine
    profiles: [chat]
    command: [python3, /relay/chat_relay.py, /relay/robots.toml, --host=0.0.0.0]
    volumes:
      - ${COOLING_FILES:-..}/alerts/alertmanager/chat_relay.py:/relay/chat_relay.py:ro
      - ./chat_relay.toml:/relay/robots.toml:ro
    init: true
    read_only: true
    cap_drop: [ALL]
    cap_add: [DAC_OVERRIDE]  # to read a file that is yours alone
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      <<: *time-zone
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?choose a password for the user admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/cooling/fleet/wall.json
    volumes:
      - ./datasource.yml:/etc/grafana/provisioning/datasources/cooling.yaml:ro
      - ${COOLING_FILES:-..}/dashboards/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ${COOLING_FILES:-..}/dashboards:/var/lib/grafana/dashboards/cooling:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes:
  audit:
  state:
  prometheus:
  alertmanager:
  grafana:
