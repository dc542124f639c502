# One bedside machine. An overlay gives it a name, a node and devices.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [bedside.yaml]
