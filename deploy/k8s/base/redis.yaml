# Redis holds only what may be lost, so it has one replica and no disk.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: redis
spec:
  replicas: 1
  selector: {matchLabels: {app.kubernetes.io/name: redis}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: redis}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.4.2-alpine
          command: [redis-server, /credentials/redis.conf, --save, "", --maxmemory, 64mb, --maxmemory-policy, volatile-ttl]
          ports: [{name: redis, containerPort: 6379}]
          livenessProbe: {tcpSocket: {port: redis}}
          readinessProbe: {exec: {command: [sh, -c, "redis-cli ping | grep -q NOAUTH"]}, timeoutSeconds: 3}
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 128Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: credentials, mountPath: /credentials, readOnly: true}]
      volumes:
        - {name: credentials, secret: {secretName: credentials-redis, defaultMode: 0440}}
---
apiVersion: v1
kind: Service
metadata:
  name: redis
spec:
  selector: {app.kubernetes.io/name: redis}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: redis
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: redis}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: redis
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: redis}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [clinic]}]}}]
      ports: [{port: 6379}]
