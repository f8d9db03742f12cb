# hyeto on one machine. It holds no secret: docs/deploy.md says which to put in .env.
name: hyeto

x-hyeto: &hyeto
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import os, urllib.request as r; r.urlopen(f"http://127.0.0.1:{os.environ['HYETO_HTTP_PORT']}/healthz", timeout=4)
    interval: 15s
    timeout: 5s
    start_period: 60s

x-listen: &listen
  # Every interface of the container. `ports` decides what the host exposes.
  HYETO_HOST: 0.0.0.0
  HYETO_HTTP_PORT: "8080"
  HYETO_REQUIRE_TOKENS: "true"
  HYETO_LOG_FORMAT: json

x-kafka: &kafka
  HYETO_KAFKA_BROKERS: kafka:9092
  HYETO_KAFKA_PARTITIONS: "12"
  HYETO_KAFKA_REPLICATION: "1"

x-database: &database
  HYETO_DATABASE_URL: postgresql://hyeto:${HYETO_POSTGRES_PASSWORD:?set it in .env}@postgres:5432/hyeto

services:
  gateway:
    <<: *hyeto
    command: [hyeto, gateway]
    environment:
      # Of the database it reads only the tokens.
      <<: [*listen, *kafka, *database]
      HYETO_GRPC_PORT: "50051"
    ports:
      - 127.0.0.1:50052:50051
      - 127.0.0.1:8081:8080
    depends_on:
      kafka: {condition: service_healthy}
      postgres: {condition: service_healthy}

  worker:
    <<: *hyeto
    command: [hyeto, worker]
    environment:
      <<: [*listen, *kafka, *database]
    deploy:
      replicas: 2
    depends_on:
      kafka: {condition: service_healthy}
      postgres: {condition: service_healthy}

  stats:
    <<: *hyeto
    command: [hyeto, stats]
    environment:
      <<: [*listen, *database]
      HYETO_GRPC_PORT: "50051"
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:8082:8080
    depends_on:
      postgres: {condition: service_healthy}

  dashboard:
    <<: *hyeto
    command: [hyeto, dashboard]
    environment:
      <<: *listen
      HYETO_STATS_SERVER: stats:50051
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      stats: {condition: service_healthy}

  kafka:
    image: apache/kafka:4.0.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_RETENTION_HOURS: "720"
      # One broker has no replica to fall back on, so it syncs each message to disk.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:9092", --list]
      interval: 15s
      timeout: 15s
      retries: 10

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: hyeto
      POSTGRES_DB: hyeto
      POSTGRES_PASSWORD: ${HYETO_POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that the image runs while it sets up listens only on a socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, hyeto, -d, hyeto]
      interval: 5s
      retries: 20

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./deploy/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    secrets: [metrics_token]
    ports:
      - 127.0.0.1:9090:9090

  grafana:
    image: grafana/grafana:12.0.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${HYETO_GRAFANA_PASSWORD:?set it in .env}
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports:
      - 127.0.0.1:3000:3000
    depends_on: [prometheus]

secrets:
  # A token with the read role.
  metrics_token:
    environment: HYETO_METRICS_TOKEN

volumes:
  grafana:
  kafka:
  postgres:
  prometheus:
