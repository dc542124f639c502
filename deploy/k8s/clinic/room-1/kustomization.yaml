# A therapy room: a RehaMove3 on USB, and OpenGo insoles that send UDP to the node.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namePrefix: room-1-
labels:
  - pairs: {app.kubernetes.io/instance: room-1}
    # Not includeSelectors, which would also narrow the peers that a network policy admits.
    includeTemplates: true
    fields:
      - {kind: Service, path: spec/selector, create: true}
      - {kind: StatefulSet, path: spec/selector/matchLabels, create: true}
      - {kind: PodDisruptionBudget, path: spec/selector/matchLabels, create: true}
      - {kind: NetworkPolicy, path: spec/podSelector/matchLabels, create: true}
resources: [../../bedside, insoles.yaml]
patches: [{path: devices.yaml}]
