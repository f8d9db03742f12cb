"""What a service is told about its surroundings. Each field is the variable HYETO_<FIELD>."""

from dataclasses import dataclass, field
from pathlib import Path

from hyeto.errors import InputError


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    grpc_port: int = 50051
    http_port: int = 8080
    log_format: str = "text"
    max_station_metrics: int = 10_000

    require_tokens: bool = False
    allow_anonymous: bool = False
    tls_cert: Path | None = None
    tls_key: Path | None = None

    max_requests_per_s: float = 1000.0
    max_sends: int = 64
    max_queries: int = 64
    max_heavy_queries: int = 8
    max_streams: int = 1000
    max_watchers: int = 100

    database_url: str = field(default="", repr=False)
    stats_server: str = "127.0.0.1:50051"
    stats_tls: bool = False
    stats_ca: Path | None = None
    secure_cookies: bool = False

    mqtt_url: str = field(default="", repr=False)
    mqtt_topic: str = "hyeto/readings/#"
    mqtt_client_id: str = "hyeto-gateway"
    mqtt_username: str = ""
    mqtt_password: str = field(default="", repr=False)
    mqtt_ca: Path | None = None

    kafka_brokers: str = ""
    kafka_idempotent: bool = True
    kafka_partitions: int = 12
    kafka_replication: int = 1
    kafka_group: str = "hyeto-workers"
    kafka_session_timeout_s: float = 30.0
    kafka_tls: bool = False
    kafka_ca: Path | None = None
    kafka_sasl_mechanism: str = "SCRAM-SHA-512"
    kafka_username: str = ""
    kafka_password: str = field(default="", repr=False)
    topic_prefix: str = "hyeto"

    @property
    def readings_topic(self) -> str:
        return f"{self.topic_prefix}.readings"

    @property
    def events_topic(self) -> str:
        return f"{self.topic_prefix}.events"

    @property
    def dead_letters_topic(self) -> str:
        return f"{self.topic_prefix}.dead-letters"

    def require_brokers(self) -> list[str]:
        """The brokers as host:port, for a service that cannot run without them."""
        brokers = [broker.strip() for broker in self.kafka_brokers.split(",") if broker.strip()]
        if not brokers:
            raise InputError(
                "no Kafka broker is set: set HYETO_KAFKA_BROKERS to host:port[,host:port], "
                "or use `hyeto serve`, which needs none"
            )
        for broker in brokers:
            host, _, port = broker.rpartition(":")
            if not host or "/" in host or not port.isdecimal():
                raise InputError(f"HYETO_KAFKA_BROKERS holds {broker!r}: write each broker as host:port")
        return brokers

    def require_database_url(self) -> str:
        """The database, for a service that cannot run without one."""
        if not self.database_url:
            raise InputError(
                "no database is set: set HYETO_DATABASE_URL to postgresql://user:password@host/name "
                "or sqlite:///path"
            )
        return self.database_url
