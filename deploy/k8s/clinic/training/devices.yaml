apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bedside
spec:
  template:
    spec:
      containers:
        - name: acquisition
          env: [{name: AMBULA_SENSOR, value: simulated}]
        - name: stimulator
          env: [{name: AMBULA_DEVICE, value: emulated}]
