# There is no CPU limit in the loop: a throttled process misses its leases.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gpd
spec:
  replicas: 2
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  selector: {matchLabels: {app.kubernetes.io/name: gpd}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gpd}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      # A minute more than --drain.
      terminationGracePeriodSeconds: 3660
      topologySpreadConstraints:
        - {maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/name: gpd}}}
      containers:
        - name: gpd
          image: ambula
          args:
            - serve
            - gpd
            - --grpc=0.0.0.0:7402
            - --http=0.0.0.0:7482
            - --advertise=$(POD_IP):7402
            - --drain=1h
          envFrom: [{configMapRef: {name: ambula}}]
          env: [{name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}]
          ports:
            - {name: grpc, containerPort: 7402}
            - {name: http, containerPort: 7482}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: credentials, secret: {secretName: credentials-gpd, defaultMode: 0440}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: gpd
spec:
  selector: {app.kubernetes.io/name: gpd}
  ports:
    - {name: grpc, port: 7402, targetPort: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gpd
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: gpd}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gpd
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: gpd}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [clinic, gpd]}]}}]
      ports: [{port: 7402}]
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [prometheus]}]}}]
      ports: [{port: 7482}]
