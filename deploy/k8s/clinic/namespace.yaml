apiVersion: v1
kind: Namespace
metadata:
  name: ambula
  labels: {pod-security.kubernetes.io/enforce: restricted}
