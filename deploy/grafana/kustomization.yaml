apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: grafana
    envs: [grafana.env]
  - name: grafana-provisioning
    files: [datasources.yml, dashboards.yml]
  - name: grafana-dashboards
    files: [dashboards/loop.json, dashboards/safety.json, dashboards/jobs.json, dashboards/platform.json]
