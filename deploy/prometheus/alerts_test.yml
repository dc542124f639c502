# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'ambula_stimulator_armings_ended_total{instance="a",cause="fault"}', values: 0x9 1x20}
      - {series: 'ambula_stimulator_armings_ended_total{instance="b",cause="disarmed"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: StimulatorFault, eval_time: 9m}
      - alertname: StimulatorFault
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: "A fault latched a stimulator at a."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#stimulatorfault
  - interval: 1m
    input_series:
      - {series: 'ambula_stimulator_armings_ended_total{instance="a",cause="emergency_stop"}', values: 0x9 1x20}
      - {series: 'ambula_stimulator_armings_ended_total{instance="b",cause="fault"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: EmergencyStop, eval_time: 9m}
      - alertname: EmergencyStop
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "Someone used the emergency stop at a."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#emergencystop
  - interval: 1m
    input_series:
      - {series: 'ambula_stimulator_lapsed_leases_total{instance="a"}', values: 0x4 1x5 3+2x10}
    alert_rule_test:
      - {alertname: LeasesLapsing, eval_time: 9m}
      - alertname: LeasesLapsing
        eval_time: 14m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: "Bursts are being cut short at a: commands do not arrive in time."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#leaseslapsing
  - interval: 1m
    input_series:
      - {series: 'ambula_stimulator_overlong_bursts_total{instance="a"}', values: 0x9 1x20}
    alert_rule_test:
      - {alertname: BurstCutOff, eval_time: 9m}
      - alertname: BurstCutOff
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "A burst reached its longest on-time at a."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#burstcutoff
  - interval: 1m
    input_series:
      - {series: 'ambula_loop_latency_seconds_bucket{instance="a",le="0.01"}', values: 0+100x10 1090+90x20}
      - {series: 'ambula_loop_latency_seconds_bucket{instance="a",le="0.1"}', values: 0+100x31}
      - {series: 'ambula_loop_latency_seconds_bucket{instance="a",le="+Inf"}', values: 0+100x31}
    alert_rule_test:
      - {alertname: LoopSlow, eval_time: 10m}
      - alertname: LoopSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "The loop's 99th percentile is over 25 ms at a."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#loopslow
  - interval: 1m
    input_series:
      - {series: 'ambula_dropped_total{service="gpd",what="frame",reason="stale"}', values: 0+5x10 100+50x20}
      - {series: 'ambula_gpd_frames_total', values: 0+1000x31}
    alert_rule_test:
      - {alertname: FramesLateOrLost, eval_time: 10m}
      - alertname: FramesLateOrLost
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over 1% of frames reach gpd too late, or never."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#frameslateorlost
  - interval: 1m
    input_series:
      - {series: 'ambula_record_retries_total{job="gpd",instance="a"}', values: 0 5x10 10+5x20}
    alert_rule_test:
      - {alertname: RecordingNotStored, eval_time: 6m}
      - alertname: RecordingNotStored
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, job: gpd, instance: a}
            exp_annotations:
              summary: "a cannot store its recordings, and is spooling them."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#recordingnotstored
  - interval: 1m
    input_series:
      - {series: 'ambula_dropped_total{job="gpd",instance="a",what="record_entry"}', values: 0x9 40x20}
      - {series: 'ambula_dropped_total{job="gpd",instance="a",what="frame"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: RecordingLost, eval_time: 9m}
      - alertname: RecordingLost
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, job: gpd, instance: a}
            exp_annotations:
              summary: "a lost part of a recording: its disk is full."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#recordinglost
  - interval: 1m
    input_series:
      - {series: 'jetstream_server_total_message_bytes{instance="a"}', values: 70x14 85x20}
      - {series: 'jetstream_server_max_storage{instance="a"}', values: 100x35}
    alert_rule_test:
      - {alertname: StoreFilling, eval_time: 14m}
      - alertname: StoreFilling
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "The store of a is over 80% full."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#storefilling
  - interval: 1m
    input_series:
      - {series: 'gnatsd_healthz_status_value{instance="a"}', values: 1x20}
      - {series: 'gnatsd_healthz_status_value{instance="b"}', values: 1x20}
      - {series: 'gnatsd_healthz_status_value{instance="c"}', values: 1x9 0x10}
    alert_rule_test:
      - {alertname: NATSServerDown, eval_time: 11m}
      - alertname: NATSServerDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Fewer than three NATS servers are healthy."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#natsserverdown
  - interval: 1m
    input_series:
      - {series: 'ambula_jobs_queued{queue="imaging"}', values: 2x40}
      - {series: 'ambula_jobs_queued{queue="scoring"}', values: 9x19 0 9x20}
    alert_rule_test:
      - {alertname: JobsWaiting, eval_time: 29m}
      - alertname: JobsWaiting
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: warning, queue: imaging}
            exp_annotations:
              summary: "The imaging queue has not been empty for 30 minutes."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#jobswaiting
  - interval: 1m
    input_series:
      - {series: 'ambula_jobs_ended_total{queue="imaging",outcome="out_of_memory"}', values: 0x9 1x10}
      - {series: 'ambula_jobs_ended_total{queue="scoring",outcome="refused"}', values: 0+1x20}
      - {series: 'ambula_jobs_ended_total{queue="scoring",outcome="succeeded"}', values: 0+1x20}
    alert_rule_test:
      - {alertname: JobsBreaking, eval_time: 9m}
      - alertname: JobsBreaking
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, queue: imaging, outcome: out_of_memory}
            exp_annotations:
              summary: "A job of imaging ended as out_of_memory."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#jobsbreaking
  - interval: 1m
    input_series:
      - {series: 'up{job="gpd",instance="a"}', values: 1 0 1x7 0x10}
      - {series: 'up{job="gpd",instance="b"}', values: 1x20}
    alert_rule_test:
      - {alertname: InstanceDown, eval_time: 2m}
      - alertname: InstanceDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, job: gpd, instance: a}
            exp_annotations:
              summary: "gpd at a does not answer."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#instancedown
  - interval: 1m
    input_series:
      - {series: 'up{job="acquisition"}', values: 1x20}
      - {series: 'up{job="stimulator"}', values: 1x20}
      - {series: 'up{job="scoring"}', values: 1x20}
      - {series: 'up{job="imaging"}', values: 1x20}
      - {series: 'up{job="clinic"}', values: 1x20}
      - {series: 'up{job="gpd",instance="a"}', values: 0x20}
      - {series: 'up{job="gpd",instance="b"}', values: 1x9 0x10}
    alert_rule_test:
      - {alertname: ServiceAbsent, eval_time: 9m}
      - alertname: ServiceAbsent
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, job: gpd}
            exp_annotations:
              summary: "No gpd is running."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#serviceabsent
  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="gpd",instance="a"}', values: 1x4 2x4 3 4x9}
    alert_rule_test:
      - {alertname: Restarting, eval_time: 9m}
      - alertname: Restarting
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: gpd, instance: a}
            exp_annotations:
              summary: "gpd at a keeps restarting."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#restarting
  - interval: 1m
    input_series:
      - {series: 'ambula_clinic_redis_up{instance="a"}', values: 1x4 0 0 1x2 0x10}
    alert_rule_test:
      - {alertname: RedisAway, eval_time: 9m}
      - alertname: RedisAway
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: "Redis does not answer the clinic at a."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#redisaway
  - interval: 1m
    input_series:
      # 30 days and 10 minutes after the test's start.
      - {series: 'ambula_certificate_expiry_timestamp_seconds{instance="a"}', values: 2592600x20}
    alert_rule_test:
      - {alertname: CertificatesExpiring, eval_time: 9m}
      - alertname: CertificatesExpiring
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The services' certificates expire within 30 days."
              runbook_url: https://github.com/ambula-rehab/ambula/blob/main/docs/runbook.md#certificatesexpiring
