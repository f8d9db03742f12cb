"""What every service needs to run: settings, ports, logs, metrics and Kafka."""
