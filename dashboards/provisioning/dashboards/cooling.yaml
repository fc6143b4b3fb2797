# Goes in /etc/grafana/provisioning/dashboards/.
apiVersion: 1
providers:
  - name: cooling_exporter
    type: file
    folder: Cooling
    options:
      path: /var/lib/grafana/dashboards/cooling
