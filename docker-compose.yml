# A whole clinic on one machine, with a simulated patient who walks. For
# development: see docs/operations.md. Every port is published on loopback only.

x-confined: &confined
  user: "65532:65532"
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: {driver: local}

x-check: &check
  interval: 5s
  timeout: 5s
  retries: 3
  start_period: 90s

x-nats: &nats
  <<: *confined
  image: nats:2.15.3-alpine
  user: "0:0" # the owner of a new volume
  depends_on:
    credentials: {condition: service_completed_successfully}
  healthcheck:
    <<: *check
    test: [CMD, wget, -qO-, "http://127.0.0.1:8222/healthz"]

# Its image has no program that could check its health; Prometheus does.
x-nats-metrics: &nats-metrics
  <<: *confined
  image: natsio/prometheus-nats-exporter:0.20.2

x-ambula: &ambula
  <<: *confined
  image: ambula:dev
  pull_policy: never
  tmpfs: ["/tmp:mode=1777"]
  environment:
    AMBULA_CREDENTIALS: /credentials
    AMBULA_DATA: /data
    AMBULA_GRPC: 0.0.0.0:7400
    AMBULA_HTTP: 0.0.0.0:7480
    AMBULA_NATS: nats://nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222
    AMBULA_REPLICAS: "3"
    AMBULA_OTLP: traces:4317
    AMBULA_LOG_FORMAT: json
  depends_on:
    nats-0: {condition: service_healthy}
    nats-1: {condition: service_healthy}
    nats-2: {condition: service_healthy}
  healthcheck:
    <<: *check
    test: [CMD, /usr/bin/ambula, doctor, --http, "http://127.0.0.1:7480"]

services:
  # Each holder has a volume of its own, so that no service can read another's key.
  credentials:
    <<: *confined
    build: .
    image: ambula:dev
    command: [credentials, --out, /credentials, --world-readable]
    user: "0:0"
    restart: "no"
    network_mode: none
    volumes:
      - credentials:/credentials
      - acquisition-credentials:/credentials/acquisition
      - gpd-credentials:/credentials/gpd
      - stimulator-credentials:/credentials/stimulator
      - scoring-credentials:/credentials/scoring
      - imaging-credentials:/credentials/imaging
      - clinic-credentials:/credentials/clinic
      - local-credentials:/credentials/local
      - nats-credentials:/credentials/nats
      - redis-credentials:/credentials/redis

  nats-0:
    <<: *nats
    command: [nats-server, --config, /etc/nats/server.conf, --name, nats-0, --cluster_advertise, "nats-0.nats:6222"]
    networks: {default: {aliases: [nats-0.nats]}}
    volumes: ["nats-0:/data", "nats-credentials:/etc/ambula/nats:ro", "./deploy/nats:/etc/nats:ro"]

  nats-1:
    <<: *nats
    command: [nats-server, --config, /etc/nats/server.conf, --name, nats-1, --cluster_advertise, "nats-1.nats:6222"]
    networks: {default: {aliases: [nats-1.nats]}}
    volumes: ["nats-1:/data", "nats-credentials:/etc/ambula/nats:ro", "./deploy/nats:/etc/nats:ro"]

  nats-2:
    <<: *nats
    command: [nats-server, --config, /etc/nats/server.conf, --name, nats-2, --cluster_advertise, "nats-2.nats:6222"]
    networks: {default: {aliases: [nats-2.nats]}}
    volumes: ["nats-2:/data", "nats-credentials:/etc/ambula/nats:ro", "./deploy/nats:/etc/nats:ro"]

  redis:
    <<: *confined
    image: redis:7.4.2-alpine
    command: [redis-server, /credentials/redis.conf, --save, "", --maxmemory, 64mb, --maxmemory-policy, volatile-ttl]
    volumes: ["redis-credentials:/credentials:ro"]
    depends_on:
      credentials: {condition: service_completed_successfully}
    healthcheck:
      <<: *check
      test: [CMD-SHELL, "redis-cli ping | grep -q NOAUTH"]

  acquisition:
    <<: *ambula
    # The walker never rests, so its recordings would fill the disk.
    command: [serve, acquisition, --sensor, simulated, --retention, 24h]
    volumes: ["acquisition:/data", "acquisition-credentials:/credentials:ro"]

  gpd-0:
    <<: *ambula
    command: [serve, gpd, --stimulator, "stimulator:7400", --advertise, "gpd-0:7400", --drain, 5s]
    networks: {default: {aliases: [gpd]}}
    volumes: ["gpd-0:/data", "gpd-credentials:/credentials:ro"]

  gpd-1:
    <<: *ambula
    command: [serve, gpd, --stimulator, "stimulator:7400", --advertise, "gpd-1:7400", --drain, 5s]
    networks: {default: {aliases: [gpd]}}
    volumes: ["gpd-1:/data", "gpd-credentials:/credentials:ro"]

  stimulator:
    <<: *ambula
    command: [serve, stimulator, --device, emulated, --device, walker=emulated]
    volumes: ["stimulator:/data", "stimulator-credentials:/credentials:ro"]

  scoring:
    <<: *ambula
    command: [serve, scoring]
    volumes: ["scoring:/data", "scoring-credentials:/credentials:ro"]

  imaging:
    <<: *ambula
    command: [serve, imaging]
    tmpfs: [] # images are too large for memory
    volumes: ["imaging:/data", "imaging-credentials:/credentials:ro", /tmp]

  clinic:
    <<: *ambula
    command:
      - serve
      - clinic
      - --demo
      - --public-url=http://127.0.0.1:${CONSOLE_PORT:-7480}
      - --redis=redis://redis:6379
      - --gpd=gpd:7400
      - --scoring=scoring:7400
      - --station=local=acquisition:7400+stimulator:7400
    ports: ["127.0.0.1:${CONSOLE_PORT:-7480}:7480"]
    volumes: ["clinic:/data", "clinic-credentials:/credentials:ro"]

  # It is started again whenever a walk ends, and each walk gives scoring a job.
  # It holds the operator's certificate: docker compose run --rm walker COMMAND
  walker:
    <<: *ambula
    command: [demo, --seconds, "30", --device, walker, --out, /tmp/walk, --acquisition, "acquisition:7400", --gpd, "gpd:7400", --stimulator, "stimulator:7400"]
    environment: {AMBULA_CREDENTIALS: /credentials}
    volumes: ["local-credentials:/credentials:ro"]
    depends_on:
      acquisition: {condition: service_healthy}
      gpd-0: {condition: service_healthy}
      gpd-1: {condition: service_healthy}
      stimulator: {condition: service_healthy}
    healthcheck: {disable: true}

  nats-0-metrics:
    <<: *nats-metrics
    command: [-healthz, -jsz=streams, "http://nats-0:8222"]

  nats-1-metrics:
    <<: *nats-metrics
    command: [-healthz, -jsz=streams, "http://nats-1:8222"]

  nats-2-metrics:
    <<: *nats-metrics
    command: [-healthz, -jsz=streams, "http://nats-2:8222"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    user: "65534:65534"
    command: [--config.file=/etc/prometheus/compose.yml, --storage.tsdb.path=/prometheus]
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes: ["prometheus:/prometheus", "./deploy/prometheus:/etc/prometheus:ro"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:9090/-/ready"]

  traces:
    <<: *confined
    image: jaegertracing/jaeger:2.8.0
    environment: {JAEGER_LISTEN_HOST: 0.0.0.0}
    ports: ["127.0.0.1:${TRACES_PORT:-16686}:16686"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:16686/api/services"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    user: "472:0"
    env_file: deploy/grafana/grafana.env
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    tmpfs: ["/tmp:mode=1777", "/var/lib/grafana:mode=1777"]
    volumes:
      - ./deploy/grafana/datasources.yml:/etc/grafana/provisioning/datasources/ambula.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/ambula.yml:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    healthcheck:
      <<: *check
      test: [CMD, wget, -qO-, "http://127.0.0.1:3000/api/health"]

volumes:
  nats-0:
  nats-1:
  nats-2:
  acquisition:
  gpd-0:
  gpd-1:
  stimulator:
  scoring:
  imaging:
  clinic:
  prometheus:
  credentials:
  acquisition-credentials:
  gpd-credentials:
  stimulator-credentials:
  scoring-credentials:
  imaging-credentials:
  clinic-credentials:
  local-credentials:
  nats-credentials:
  redis-credentials:
