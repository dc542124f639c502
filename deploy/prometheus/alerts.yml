# Each alert has a case in alerts_test.yml, and an entry in docs/runbook.md.
groups:
  - name: safety
    rules:
      - alert: StimulatorFault
        expr: sum by (instance) (increase(ambula_stimulator_armings_ended_total{cause="fault"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A fault latched a stimulator at {{ $labels.instance }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#stimulatorfault
      - alert: EmergencyStop
        expr: sum by (instance) (increase(ambula_stimulator_armings_ended_total{cause="emergency_stop"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Someone used the emergency stop at {{ $labels.instance }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#emergencystop
      - alert: LeasesLapsing
        expr: sum by (instance) (increase(ambula_stimulator_lapsed_leases_total[5m])) > 2
        labels: {severity: critical}
        annotations:
          summary: "Bursts are being cut short at {{ $labels.instance }}: commands do not arrive in time."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#leaseslapsing
      - alert: BurstCutOff
        expr: sum by (instance) (increase(ambula_stimulator_overlong_bursts_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A burst reached its longest on-time at {{ $labels.instance }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#burstcutoff
  - name: loop
    rules:
      - alert: LoopSlow
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(ambula_loop_latency_seconds_bucket[5m]))) > 0.025
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The loop's 99th percentile is over 25 ms at {{ $labels.instance }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#loopslow
      - alert: FramesLateOrLost
        expr: sum(rate(ambula_dropped_total{service="gpd",what="frame",reason=~"stale|lost"}[5m])) / sum(rate(ambula_gpd_frames_total[5m])) > 0.01
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of frames reach gpd too late, or never."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#frameslateorlost
  - name: storage
    rules:
      - alert: RecordingNotStored
        expr: sum by (job, instance) (rate(ambula_record_retries_total[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot store its recordings, and is spooling them."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#recordingnotstored
      - alert: RecordingLost
        expr: sum by (job, instance) (increase(ambula_dropped_total{what="record_entry"}[30m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} lost part of a recording: its disk is full."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#recordinglost
      - alert: StoreFilling
        expr: max by (instance) (jetstream_server_total_message_bytes / jetstream_server_max_storage) > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The store of {{ $labels.instance }} is over 80% full."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#storefilling
      - alert: NATSServerDown
        expr: (sum(gnatsd_healthz_status_value) or vector(0)) < 3
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Fewer than three NATS servers are healthy."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#natsserverdown
  - name: jobs
    rules:
      - alert: JobsWaiting
        expr: max by (queue) (ambula_jobs_queued) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.queue }} queue has not been empty for 30 minutes."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#jobswaiting
      - alert: JobsBreaking
        expr: sum by (queue, outcome) (increase(ambula_jobs_ended_total{outcome!~"succeeded|refused"}[30m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A job of {{ $labels.queue }} ended as {{ $labels.outcome }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#jobsbreaking
  - name: platform
    rules:
      - alert: InstanceDown
        expr: up{job!="nats"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} does not answer."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#instancedown
      - alert: ServiceAbsent
        expr: >-
          label_replace(absent(up{job="acquisition"} == 1), "job", "acquisition", "", "") or
          label_replace(absent(up{job="gpd"} == 1), "job", "gpd", "", "") or
          label_replace(absent(up{job="stimulator"} == 1), "job", "stimulator", "", "") or
          label_replace(absent(up{job="scoring"} == 1), "job", "scoring", "", "") or
          label_replace(absent(up{job="imaging"} == 1), "job", "imaging", "", "") or
          label_replace(absent(up{job="clinic"} == 1), "job", "clinic", "", "")
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No {{ $labels.job }} is running."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#serviceabsent
      - alert: Restarting
        expr: changes(process_start_time_seconds{job!="nats"}[30m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} keeps restarting."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#restarting
      - alert: RedisAway
        expr: ambula_clinic_redis_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Redis does not answer the clinic at {{ $labels.instance }}."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#redisaway
      - alert: CertificatesExpiring
        expr: min(ambula_certificate_expiry_timestamp_seconds) - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The services' certificates expire within 30 days."
          runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#certificatesexpiring
