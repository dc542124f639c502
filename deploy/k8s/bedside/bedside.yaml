apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bedside
spec:
  replicas: 1
  serviceName: bedsides
  # A restart ends the walk, so only an operator asks for one.
  updateStrategy: {type: OnDelete}
  selector: {matchLabels: {app.kubernetes.io/name: bedside}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: bedside}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      tolerations: [{key: ambula/bedside, operator: Exists, effect: NoSchedule}]
      containers:
        - name: acquisition
          image: ambula
          args:
            - serve
            - acquisition
            - --grpc=0.0.0.0:7401
            - --http=0.0.0.0:7481
          envFrom: [{configMapRef: {name: ambula}}]
          ports:
            - {name: grpc-sensors, containerPort: 7401}
            - {name: http-sensors, containerPort: 7481}
          startupProbe: {httpGet: {path: /healthz, port: http-sensors}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http-sensors}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http-sensors}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: acquisition, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
        - name: stimulator
          image: ambula
          args:
            - serve
            - stimulator
            - --grpc=0.0.0.0:7403
            - --http=0.0.0.0:7483
          envFrom: [{configMapRef: {name: ambula}}]
          ports:
            - {name: grpc-gateway, containerPort: 7403}
            - {name: http-gateway, containerPort: 7483}
          startupProbe: {httpGet: {path: /healthz, port: http-gateway}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http-gateway}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http-gateway}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: stimulator, mountPath: /credentials, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: acquisition, secret: {secretName: credentials-acquisition, defaultMode: 0440}}
        - {name: stimulator, secret: {secretName: credentials-stimulator, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
  # The spool, which holds recordings while NATS is away.
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 10Gi}}}
---
# A stop must reach the gateway even while it is not ready, as when NATS is away.
apiVersion: v1
kind: Service
metadata:
  name: bedside
spec:
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: bedside}
  ports:
    - {name: grpc-sensors, port: 7401, targetPort: grpc-sensors}
    - {name: grpc-gateway, port: 7403, targetPort: grpc-gateway}
---
# Draining the node waits until an operator deletes the pod.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside
spec:
  maxUnavailable: 0
  selector: {matchLabels: {app.kubernetes.io/name: bedside}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: bedside}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [clinic]}]}}]
      ports: [{port: 7401}, {port: 7403}]
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [gpd]}]}}]
      ports: [{port: 7403}]
    - from: [{podSelector: {matchExpressions: [{key: app.kubernetes.io/name, operator: In, values: [prometheus]}]}}]
      ports: [{port: 7481}, {port: 7483}]
