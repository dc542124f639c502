apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bedside
spec:
  template:
    spec:
      nodeSelector: {ambula/bedside: room-1}
      securityContext:
        supplementalGroups: [20] # dialout, on Debian and Ubuntu
      containers:
        - name: acquisition
          env: [{name: AMBULA_SENSOR, value: "insoles=opengo:0.0.0.0:8888"}]
          ports: [{name: opengo, containerPort: 8888, protocol: UDP}]
        - name: stimulator
          env: [{name: AMBULA_DEVICE, value: "room-1=rehamove3:/dev/stimulator"}]
          # The node's device plug-in mounts the port.
          resources: {limits: {devices.example.org/stimulator: 1}}
