apiVersion: v1
kind: Service
metadata:
  name: insoles
spec:
  type: NodePort
  externalTrafficPolicy: Local # keeps the sender's address, for the policy below
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: bedside}
  ports: [{name: opengo, port: 8888, targetPort: opengo, nodePort: 30888, protocol: UDP}]
---
# OpenGo's UDP has no authentication, so only the computer that runs it may send.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: insoles
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: bedside}}
  ingress:
    - from: [{ipBlock: {cidr: 192.0.2.10/32}}]
      ports: [{port: 8888, protocol: UDP}]
