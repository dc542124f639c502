# The controller must take large uploads, and must not buffer answers: the live view is a stream.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: clinic
spec:
  tls: [{hosts: [ambula.example.org], secretName: console-tls}]
  rules:
    - host: ambula.example.org
      http:
        paths:
          - {path: /, pathType: Prefix, backend: {service: {name: clinic, port: {name: http}}}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ingress
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: clinic}}
  ingress:
    - from: [{namespaceSelector: {matchLabels: {ambula/ingress: "true"}}}]
      ports: [{port: 7486}]
