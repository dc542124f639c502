# It only takes jobs from its queue, so it has no Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: imaging
spec:
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  selector: {matchLabels: {app.kubernetes.io/name: imaging}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: imaging}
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
        - {maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/name: imaging}}}
      containers:
        - name: imaging
          image: ambula
          args:
            - serve
            - imaging
            - --grpc=0.0.0.0:7405
            - --http=0.0.0.0:7485
          envFrom: [{configMapRef: {name: ambula}}]
          ports:
            - {name: grpc, containerPort: 7405}
            - {name: http, containerPort: 7485}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: credentials, secret: {secretName: credentials-imaging, defaultMode: 0440}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
# A worker with a job uses all the CPU that it asked for, and one without uses none.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: imaging
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: imaging}
  minReplicas: 1
  maxReplicas: 4
  metrics: [{type: Resource, resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}}]
  # A worker that is stopped gives its jobs back, and they begin again.
  behavior: {scaleDown: {stabilizationWindowSeconds: 1800}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: imaging
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: imaging}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: imaging
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: imaging}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [prometheus]}]}}]
      ports: [{port: 7485}]
