global:
  scrape_interval: 15s
  scrape_timeout: 14s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gateway
    # A token with the role read.
    authorization: &token
      credentials_file: /run/secrets/metrics_token
    static_configs:
      - targets: ["gateway:8080"]
  - job_name: stats
    authorization: *token
    static_configs:
      - targets: ["stats:8080"]
  - job_name: dashboard
    authorization: *token
    static_configs:
      - targets: ["dashboard:8080"]
  # Compose gives the name one address for each replica.
  - job_name: worker
    authorization: *token
    dns_sd_configs:
      - names: [worker]
        type: A
        port: 8080
