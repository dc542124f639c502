# It has no accounts, so no policy admits anyone: reach it with kubectl port-forward.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: grafana
spec:
  replicas: 1
  selector: {matchLabels: {app.kubernetes.io/name: grafana}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: grafana}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 472
        runAsGroup: 472
        fsGroup: 472
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: grafana
          image: grafana/grafana:12.1.0
          envFrom: [{configMapRef: {name: grafana}}]
          ports: [{name: web, containerPort: 3000}]
          startupProbe: {httpGet: {path: /api/health, port: web}, failureThreshold: 30}
          livenessProbe: {httpGet: {path: /api/health, port: web}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /api/health, port: web}, timeoutSeconds: 5}
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: provisioning, mountPath: /etc/grafana/provisioning/datasources/ambula.yml, subPath: datasources.yml}
            - {name: provisioning, mountPath: /etc/grafana/provisioning/dashboards/ambula.yml, subPath: dashboards.yml}
            - {name: dashboards, mountPath: /etc/grafana/dashboards}
            - {name: data, mountPath: /var/lib/grafana}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: provisioning, configMap: {name: grafana-provisioning}}
        - {name: dashboards, configMap: {name: grafana-dashboards}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: grafana
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: grafana}}
