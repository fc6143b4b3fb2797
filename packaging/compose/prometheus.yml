# Prometheus's configuration inside compose.yml.
global:
  scrape_interval: 15s

rule_files:
  - cooling/*.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: cooling
    scrape_interval: 4s
    static_configs:
      - targets: ["exporter:10160"]
  - job_name: alertmanager
    static_configs:
      - targets: ["alertmanager:9093"]
