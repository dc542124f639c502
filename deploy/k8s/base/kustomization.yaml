apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../nats
  - network.yaml
  - nats.yaml
  - redis.yaml
  - gpd.yaml
  - scoring.yaml
  - imaging.yaml
  - clinic.yaml
  - backup.yaml
configMapGenerator:
  - name: ambula
    literals:
      - AMBULA_CREDENTIALS=/credentials
      - AMBULA_DATA=/data
      - AMBULA_NATS=nats://nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222
      - AMBULA_REPLICAS=3
      - AMBULA_LOG_FORMAT=json
  - name: clinic
    literals:
      - AMBULA_PUBLIC_URL=https://ambula.example.org
