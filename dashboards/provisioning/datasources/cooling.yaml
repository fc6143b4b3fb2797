# Goes in /etc/grafana/provisioning/datasources/, unless Grafana already has your Prometheus.
apiVersion: 1
datasources:
  - name: Cooling Prometheus
    uid: cooling-prometheus
    type: prometheus
    access: proxy
    url: http://localhost:9090
    jsonData:
      # Prometheus's scrape_interval. With less than that here, graphs of rates stay empty.
      timeInterval: 15s
