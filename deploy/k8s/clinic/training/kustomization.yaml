# A station with no hardware, for teaching and for checking the cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namePrefix: training-
labels:
  - pairs: {app.kubernetes.io/instance: training}
    # Not includeSelectors, which would also narrow the peers that a network policy admits.
    includeTemplates: true
    fields:
      - {kind: Service, path: spec/selector, create: true}
      - {kind: StatefulSet, path: spec/selector/matchLabels, create: true}
      - {kind: PodDisruptionBudget, path: spec/selector/matchLabels, create: true}
      - {kind: NetworkPolicy, path: spec/podSelector/matchLabels, create: true}
resources: [../../bedside]
patches: [{path: devices.yaml}]
