apiVersion: 1
providers:
  - name: hyeto
    type: file
    options:
      path: /etc/grafana/dashboards
