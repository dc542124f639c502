apiVersion: apps/v1
kind: Deployment
metadata:
  name: clinic
spec:
  replicas: 2
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  selector: {matchLabels: {app.kubernetes.io/name: clinic}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: clinic}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - {maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/name: clinic}}}
      containers:
        - name: clinic
          image: ambula
          args:
            - serve
            - clinic
            - --grpc=0.0.0.0:7406
            - --http=0.0.0.0:7486
            - --redis=redis://redis:6379
            - --gpd=gpd:7402
            - --scoring=scoring:7404
          envFrom: [{configMapRef: {name: ambula}}, {configMapRef: {name: clinic}}]
          ports:
            - {name: grpc, containerPort: 7406}
            - {name: http, containerPort: 7486}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
          # The ingress needs a moment to learn that the pod is leaving.
          lifecycle: {preStop: {sleep: {seconds: 5}}}
      volumes:
        - {name: credentials, secret: {secretName: credentials-clinic, defaultMode: 0440}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: clinic
spec:
  selector: {app.kubernetes.io/name: clinic}
  ports:
    - {name: grpc, port: 7406, targetPort: grpc}
    - {name: http, port: 7486, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: clinic
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: clinic}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: clinic
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: clinic}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [prometheus]}]}}]
      ports: [{port: 7486}]
