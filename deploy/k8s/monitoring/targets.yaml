# Prometheus finds pods by these names in DNS, and so needs no rights in the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: bedsides
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: bedside}
  ports:
    - {name: http-sensors, port: 7481, targetPort: http-sensors}
    - {name: http-gateway, port: 7483, targetPort: http-gateway}
---
apiVersion: v1
kind: Service
metadata:
  name: gpd-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: gpd}
  ports:
    - {name: http, port: 7482, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: scoring-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: scoring}
  ports:
    - {name: http, port: 7484, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: imaging-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: imaging}
  ports:
    - {name: http, port: 7485, targetPort: http}
---
apiVersion: v1
kind: Service
metadata:
  name: clinic-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: clinic}
  ports:
    - {name: http, port: 7486, targetPort: http}
