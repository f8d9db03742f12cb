global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gateway
    static_configs:
      - targets: ["gateway:8080"]
  - job_name: stats
    static_configs:
      - targets: ["stats:8080"]
  # Compose gives the name one address for each replica.
  - job_name: worker
    dns_sd_configs:
      - names: [worker]
        type: A
        port: 8080
