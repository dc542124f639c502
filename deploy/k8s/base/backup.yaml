# Each run adds a dated folder under ambula-out/ on the volume, and deletes none.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: backup
spec:
  schedule: "0 2 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata:
          labels: {app.kubernetes.io/name: backup}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: backup
              image: ambula
              args: [backup]
              workingDir: /backups
              envFrom: [{configMapRef: {name: ambula}}]
              resources:
                requests: {cpu: 250m, memory: 512Mi}
                limits: {memory: 512Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: credentials, mountPath: /credentials, readOnly: true}
                - {name: backups, mountPath: /backups}
          volumes:
            - {name: credentials, secret: {secretName: credentials-local, defaultMode: 0440}}
            - {name: backups, persistentVolumeClaim: {claimName: backups}}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: backups
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 500Gi}}
