global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: ambula
    static_configs:
      - {targets: ["acquisition:7480"], labels: {job: acquisition}}
      - {targets: ["gpd-0:7480", "gpd-1:7480"], labels: {job: gpd}}
      - {targets: ["stimulator:7480"], labels: {job: stimulator}}
      - {targets: ["scoring:7480"], labels: {job: scoring}}
      - {targets: ["imaging:7480"], labels: {job: imaging}}
      - {targets: ["clinic:7480"], labels: {job: clinic}}
      - {targets: ["nats-0-metrics:7777", "nats-1-metrics:7777", "nats-2-metrics:7777"], labels: {job: nats}}
