# A Prometheus configuration for the rules in the folder above.
global:
  scrape_interval: 15s

rule_files:
  - ../*.yml
  - site.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: cooling
    # An alarm waits for the next scrape, so each second here is up to a second more until on-call knows.
    scrape_interval: 4s
    static_configs:
      - targets: ["127.0.0.1:10160"]
  # For CoolingDeliveryFailing: only Alertmanager knows that a page could not be delivered.
  - job_name: alertmanager
    static_configs:
      - targets: ["127.0.0.1:9093"]
