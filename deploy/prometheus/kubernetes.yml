global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files: [alerts.yml]
alerting:
  alertmanagers: [] # add yours, or alerts reach only the dashboards
scrape_configs:
  - {job_name: acquisition, dns_sd_configs: [{names: [_http-sensors._tcp.bedsides]}]}
  - {job_name: stimulator, dns_sd_configs: [{names: [_http-gateway._tcp.bedsides]}]}
  - {job_name: gpd, dns_sd_configs: [{names: [_http._tcp.gpd-metrics]}]}
  - {job_name: scoring, dns_sd_configs: [{names: [_http._tcp.scoring-metrics]}]}
  - {job_name: imaging, dns_sd_configs: [{names: [_http._tcp.imaging-metrics]}]}
  - {job_name: clinic, dns_sd_configs: [{names: [_http._tcp.clinic-metrics]}]}
  - {job_name: nats, dns_sd_configs: [{names: [_http._tcp.nats]}]}
