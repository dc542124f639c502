apiVersion: 1
providers:
  - name: ambula
    folder: ambula
    type: file
    options: {path: /etc/grafana/dashboards}
