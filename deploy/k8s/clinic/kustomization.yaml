# One clinic. Copy this folder, and follow docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ambula
resources:
  - namespace.yaml
  - ../base
  - ../monitoring
  - ingress.yaml
  - room-1
  - training
images:
  - {name: ambula, newName: ambula, newTag: dev}
configMapGenerator:
  - name: clinic
    behavior: merge
    literals:
      - AMBULA_PUBLIC_URL=https://ambula.example.org
      - AMBULA_STATION=room-1=room-1-bedside:7401+room-1-bedside:7403,training=training-bedside:7401+training-bedside:7403
