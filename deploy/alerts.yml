# hyeto's alerts. docs/operations.md says what to do for each; the limits are this project's choice.
groups:
  # The server works out each state by its own clock, so these need no `for` and no time().
  # `max by (station)` makes one alert of what several stats processes report.
  - name: gauges
    rules:
      - alert: GaugeSilent
        expr: max by (station) (hyeto_station_silent_seconds) > 0
        labels: {severity: warning}
        annotations:
          summary: "Gauge {{ $labels.station }} has been silent for {{ $value | humanizeDuration }}"
      - alert: GaugeFault
        expr: max by (station) (hyeto_station_fault) > 0
        labels: {severity: warning}
        annotations:
          summary: "Gauge {{ $labels.station }} reports a fault"
      - alert: GaugeDryAmongWet
        expr: max by (station) (hyeto_station_dry_among_wet) > 0
        labels: {severity: warning}
        annotations:
          summary: "Gauge {{ $labels.station }} stays dry while its neighbours are wet"
      - alert: GaugeTroubleOmitted
        expr: max by (condition) (hyeto_stations_omitted{condition!="none"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "The cap on per-station metrics hides {{ $value }} stations with the condition {{ $labels.condition }}"

  - name: rain
    rules:
      - alert: RareRain
        # The return period, in years, at which to be told.
        expr: max by (station) (hyeto_station_return_period_years) >= 5
        labels: {severity: critical}
        annotations:
          summary: 'The rain at {{ $labels.station }} has a return period of {{ $value | printf "%.0f" }} years'
      - alert: HeavyRainUnrated
        expr: >
          max by (station) (hyeto_station_rain_last_hour_mm) >= 20
          and on (station) hyeto_station_unrated
        labels: {severity: critical}
        annotations:
          summary: '{{ $value | printf "%.1f" }} mm fell at {{ $labels.station }} in an hour, and has no return period'

  - name: services
    rules:
      - alert: ServiceDown
        expr: up{job=~"serve|gateway|worker|stats|dashboard"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} does not answer"
      # A worker that is found through DNS vanishes when it stops, and so is never `up == 0`.
      - alert: NoWorker
        expr: count(up{job="gateway"}) unless count(up{job="worker"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is running, so no reading is stored
      - alert: StoreUnreadable
        expr: hyeto_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} cannot read the database, so no gauge or rain alert can fire"
      - alert: MqttDisconnected
        expr: hyeto_mqtt_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} has lost its MQTT broker"
      - alert: ConsumerLag
        expr: sum(max by (partition) (hyeto_consumer_lag_messages)) > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ $value | printf "%.0f" }} messages wait for the workers'
      - alert: WorkerStalled
        expr: hyeto_consumer_stall_seconds >= 300
        labels: {severity: critical}
        annotations:
          summary: "The worker at {{ $labels.instance }} has not moved for {{ $value | humanizeDuration }} while messages wait"
      - alert: DeadLetters
        expr: max(hyeto_dead_letters_waiting - min_over_time(hyeto_dead_letters_waiting[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "New dead letters in the last hour: {{ $value }}"
      - alert: ReadingsRefused
        expr: sum by (job) (increase(hyeto_readings_total{outcome="refused"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} refuses readings"
      - alert: ServiceErrors
        expr: increase(hyeto_rpc_failures_total[10m]) > 0 or increase(hyeto_logged_errors_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} has failed calls or logged errors"
      - alert: WorkerBlocked
        expr: increase(hyeto_write_retries_total[2m]) > 0 or increase(hyeto_outbox_failures_total[2m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The worker at {{ $labels.instance }} waits for the database or the broker"
