apiVersion: apps/v1
kind: Deployment
metadata:
  name: scoring
spec:
  strategy: {rollingUpdate: {maxUnavailable: 0, maxSurge: 1}}
  selector: {matchLabels: {app.kubernetes.io/name: scoring}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: scoring}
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
        - {maxSkew: 1, topologyKey: kubernetes.io/hostname, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/name: scoring}}}
      containers:
        - name: scoring
          image: ambula
          args:
            - serve
            - scoring
            - --grpc=0.0.0.0:7404
            - --http=0.0.0.0:7484
          envFrom: [{configMapRef: {name: ambula}}]
          ports:
            - {name: grpc, containerPort: 7404}
            - {name: http, containerPort: 7484}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: credentials, secret: {secretName: credentials-scoring, defaultMode: 0440}}
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
# It takes jobs for imaging too.
apiVersion: v1
kind: Service
metadata:
  name: scoring
spec:
  selector: {app.kubernetes.io/name: scoring}
  ports:
    - {name: grpc, port: 7404, targetPort: grpc}
---
# A worker with a job uses all the CPU that it asked for, and one without uses none.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: scoring
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: scoring}
  minReplicas: 2
  maxReplicas: 8
  metrics: [{type: Resource, resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}}]
  # A worker that is stopped gives its jobs back, and they begin again.
  behavior: {scaleDown: {stabilizationWindowSeconds: 1800}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: scoring
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: scoring}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: scoring
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: scoring}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [clinic]}]}}]
      ports: [{port: 7404}]
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [prometheus]}]}}]
      ports: [{port: 7484}]
