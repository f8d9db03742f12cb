# Run with `promtool test rules deploy/alerts.test.yml`. Each alert is seen both firing and quiet.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a silent gauge alerts once, until it is heard from; one that is shut down does not
    interval: 1m
    input_series:
      - {series: 'hyeto_station_silent_seconds{station="a", instance="s1"}', values: _ 3960 4020 stale}
      - {series: 'hyeto_station_silent_seconds{station="a", instance="s2"}', values: _ 3960 4020 stale}
      - {series: 'hyeto_station_state{station="b", state="shut_down"}', values: 1x3}
      - {series: 'hyeto_station_last_contact_timestamp_seconds{station="b"}', values: -86400x3}
    alert_rule_test:
      - {eval_time: 0m, alertname: GaugeSilent}
      - eval_time: 1m
        alertname: GaugeSilent
        exp_alerts:
          - exp_labels: {severity: warning, station: a}
            exp_annotations: {summary: Gauge a has been silent for 1h 6m 0s}
      - {eval_time: 3m, alertname: GaugeSilent}

  - name: a fault and a dry gauge alert while they last
    interval: 1m
    input_series:
      - {series: 'hyeto_station_fault{station="a"}', values: 1 stale}
      - {series: 'hyeto_station_dry_among_wet{station="b"}', values: _ 1}
    alert_rule_test:
      - eval_time: 0m
        alertname: GaugeFault
        exp_alerts:
          - exp_labels: {severity: warning, station: a}
            exp_annotations: {summary: Gauge a reports a fault}
      - {eval_time: 1m, alertname: GaugeFault}
      - {eval_time: 0m, alertname: GaugeDryAmongWet}
      - eval_time: 1m
        alertname: GaugeDryAmongWet
        exp_alerts:
          - exp_labels: {severity: warning, station: b}
            exp_annotations: {summary: Gauge b stays dry while its neighbours are wet}

  - name: the cap alerts only when it hides trouble
    interval: 1m
    input_series:
      - {series: 'hyeto_stations_omitted{condition="none"}', values: 500 497}
      - {series: 'hyeto_stations_omitted{condition="silent"}', values: 0 3}
    alert_rule_test:
      - {eval_time: 0m, alertname: GaugeTroubleOmitted}
      - eval_time: 1m
        alertname: GaugeTroubleOmitted
        exp_alerts:
          - exp_labels: {severity: warning, condition: silent}
            exp_annotations: {summary: The cap on per-station metrics hides 3 stations with the condition silent}

  - name: rare rain alerts from five years, while it falls
    interval: 1m
    input_series:
      - {series: 'hyeto_station_return_period_years{station="a"}', values: 4.9 21.6 stale}
    alert_rule_test:
      - {eval_time: 0m, alertname: RareRain}
      - eval_time: 1m
        alertname: RareRain
        exp_alerts:
          - exp_labels: {severity: critical, station: a}
            exp_annotations: {summary: The rain at a has a return period of 22 years}
      - {eval_time: 2m, alertname: RareRain}

  - name: heavy rain alerts by its depth only where it has no return period
    interval: 1m
    input_series:
      - {series: 'hyeto_station_rain_last_hour_mm{station="new"}', values: 19.8 24.2}
      - {series: 'hyeto_station_unrated{station="new", reason="short_record"}', values: 1 1}
      - {series: 'hyeto_station_rain_last_hour_mm{station="old"}', values: 30 30}
    alert_rule_test:
      - {eval_time: 0m, alertname: HeavyRainUnrated}
      - eval_time: 1m
        alertname: HeavyRainUnrated
        exp_alerts:
          - exp_labels: {severity: critical, station: new}
            exp_annotations: {summary: "24.2 mm fell at new in an hour, and has no return period"}

  - name: a service alerts after two minutes down, but not for a restart or another program
    interval: 1m
    input_series:
      - {series: 'up{job="serve", instance="h:8080"}', values: 1 0 1 0 0 0}
      - {series: 'up{job="node", instance="h:9100"}', values: 0x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: ServiceDown}
      - eval_time: 5m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: {severity: critical, job: serve, instance: "h:8080"}
            exp_annotations: {summary: "serve at h:8080 does not answer"}
      - {eval_time: 5m, alertname: NoWorker}

  - name: the last worker to vanish is missed
    interval: 1m
    input_series:
      - {series: 'up{job="gateway", instance="g"}', values: 1x7}
      - {series: 'up{job="worker", instance="w1"}', values: 1 stale}
      - {series: 'up{job="worker", instance="w2"}', values: 1x4 stale}
    alert_rule_test:
      - {eval_time: 4m, alertname: NoWorker}
      - eval_time: 7m
        alertname: NoWorker
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker is running, so no reading is stored"}

  - name: a database that stays unreadable alerts
    interval: 1m
    input_series:
      - {series: 'hyeto_store_up{job="stats", instance="s"}', values: 1 0 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: StoreUnreadable}
      - eval_time: 2m
        alertname: StoreUnreadable
        exp_alerts:
          - exp_labels: {severity: critical, job: stats, instance: s}
            exp_annotations: {summary: "stats at s cannot read the database, so no gauge or rain alert can fire"}

  - name: a broker that stays away alerts
    interval: 1m
    input_series:
      - {series: 'hyeto_mqtt_connected{job="gateway", instance="g"}', values: 0 1 0 0 0}
    alert_rule_test:
      - {eval_time: 3m, alertname: MqttDisconnected}
      - eval_time: 4m
        alertname: MqttDisconnected
        exp_alerts:
          - exp_labels: {severity: critical, job: gateway, instance: g}
            exp_annotations: {summary: gateway at g has lost its MQTT broker}

  - name: lag alerts when it lasts, and a partition that changes hands counts once
    interval: 1m
    input_series:
      - {series: 'hyeto_consumer_lag_messages{partition="0", instance="w1"}', values: 600x30}
      - {series: 'hyeto_consumer_lag_messages{partition="0", instance="w2"}', values: 600x30}
      - {series: 'hyeto_consumer_lag_messages{partition="1", instance="w2"}', values: 0x14 500x15}
    alert_rule_test:
      - {eval_time: 14m, alertname: ConsumerLag}
      - {eval_time: 24m, alertname: ConsumerLag}
      - eval_time: 25m
        alertname: ConsumerLag
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 1100 messages wait for the workers}

  - name: a worker is stalled after five minutes
    interval: 1m
    input_series:
      - {series: 'hyeto_consumer_stall_seconds{instance="w"}', values: 0+60x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: WorkerStalled}
      - eval_time: 5m
        alertname: WorkerStalled
        exp_alerts:
          - exp_labels: {severity: critical, instance: w}
            exp_annotations: {summary: The worker at w has not moved for 5m 0s while messages wait}

  - name: new dead letters alert for an hour, and old ones do not
    interval: 1m
    input_series:
      - {series: 'hyeto_dead_letters_waiting{instance="s"}', values: 7x4 9x70}
    alert_rule_test:
      - {eval_time: 4m, alertname: DeadLetters}
      - eval_time: 5m
        alertname: DeadLetters
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "New dead letters in the last hour: 2"}
      - {eval_time: 66m, alertname: DeadLetters}

  - name: refused readings alert, and taken ones do not
    interval: 1m
    input_series:
      - {series: 'hyeto_readings_total{job="gateway", outcome="taken"}', values: 0+50x3}
      - {series: 'hyeto_readings_total{job="gateway", outcome="refused"}', values: 0 0 0 1}
    alert_rule_test:
      - {eval_time: 2m, alertname: ReadingsRefused}
      - eval_time: 3m
        alertname: ReadingsRefused
        exp_alerts:
          - exp_labels: {severity: warning, job: gateway}
            exp_annotations: {summary: gateway refuses readings}

  - name: the first failed call or logged error alerts for ten minutes
    interval: 1m
    input_series:
      - {series: 'hyeto_rpc_failures_total{job="stats", instance="s"}', values: 0 0 1x12}
      - {series: 'hyeto_logged_errors_total{job="worker", instance="w"}', values: 0 0 1x12}
    alert_rule_test:
      - {eval_time: 1m, alertname: ServiceErrors}
      - eval_time: 2m
        alertname: ServiceErrors
        exp_alerts:
          - exp_labels: {severity: warning, job: stats, instance: s}
            exp_annotations: {summary: stats at s has failed calls or logged errors}
          - exp_labels: {severity: warning, job: worker, instance: w}
            exp_annotations: {summary: worker at w has failed calls or logged errors}
      - {eval_time: 13m, alertname: ServiceErrors}

  - name: a worker that keeps retrying alerts, and one that retried once does not
    interval: 1m
    input_series:
      - {series: 'hyeto_write_retries_total{instance="w1"}', values: 0+12x7}
      - {series: 'hyeto_outbox_failures_total{instance="w2"}', values: 0+60x7}
      - {series: 'hyeto_write_retries_total{instance="w3"}', values: 0 1x6}
    alert_rule_test:
      - {eval_time: 5m, alertname: WorkerBlocked}
      - eval_time: 6m
        alertname: WorkerBlocked
        exp_alerts:
          - exp_labels: {severity: critical, instance: w1}
            exp_annotations: {summary: The worker at w1 waits for the database or the broker}
          - exp_labels: {severity: critical, instance: w2}
            exp_annotations: {summary: The worker at w2 waits for the database or the broker}
