"""The services' settings. Each field is the variable HYETO_<FIELD>, and an option of those that read it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

from hyeto.errors import InputError

SERVICES = ("serve", "gateway", "worker", "stats", "dashboard")
_GRPC = ("serve", "gateway", "stats")
_GATEWAY = ("serve", "gateway")
_STATS = ("serve", "stats")
_KAFKA = ("gateway", "worker")
_WORKER = ("worker",)
_DASHBOARD = ("dashboard",)

_Port = Annotated[int, Field(ge=0, le=65535)]
_Count = Annotated[int, Field(ge=1)]
_Number = Annotated[float, Field(ge=1, allow_inf_nan=False)]
_Secret = Annotated[str, Field(repr=False)]


def _setting(default: object, read_by: tuple[str, ...], description: str) -> Any:
    return Field(default, description=description, json_schema_extra={"read_by": list(read_by)})


def read_by(name: str) -> list[str]:
    """The services that have an option for the setting."""
    extra: Any = Settings.model_fields[name].json_schema_extra
    return list(extra["read_by"]) if extra else []


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="HYETO_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    host: str = _setting("127.0.0.1", SERVICES, "The address to listen on; 0.0.0.0 opens it to the network.")
    grpc_port: _Port = _setting(50051, _GRPC, "The gRPC port.")
    http_port: _Port = _setting(8080, SERVICES, "The HTTP port.")
    log_format: Literal["text", "json"] = _setting("text", SERVICES, "The form of the log on standard error.")
    database_url: _Secret = _setting(
        "", (*_KAFKA, "stats"), "postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH."
    )

    require_tokens: bool = _setting(
        False, SERVICES, "Refuse callers without a token, even while none exists."
    )
    allow_anonymous: bool = _setting(False, SERVICES, "Let anyone do anything, while no token exists.")
    tls_cert: Path | None = _setting(None, SERVICES, "The PEM certificate and its chain, for gRPC and HTTP.")
    tls_key: Path | None = _setting(None, SERVICES, "The certificate's PEM key.")

    max_requests_per_s: _Number = _setting(1000.0, SERVICES, "The most requests a second from one token.")
    max_sends: _Count = _setting(64, _GATEWAY, "The most batches of readings in hand at once.")
    max_streams: _Count = _setting(1000, _GATEWAY, "The most open streams of readings.")
    max_queries: _Count = _setting(64, _STATS + _DASHBOARD, "The most queries in hand at once.")
    max_heavy_queries: _Count = _setting(8, _STATS, "The most heavy queries in hand at once.")
    max_watchers: _Count = _setting(100, _STATS, "The most open streams of events.")
    max_station_metrics: Annotated[int, Field(ge=0)] = _setting(
        10_000, _STATS, "The most stations that get metrics of their own."
    )

    stats_server: str = _setting("127.0.0.1:50051", _DASHBOARD, "HOST:PORT of the stats service.")
    stats_tls: bool = _setting(False, _DASHBOARD, "Use TLS towards the stats service.")
    stats_ca: Path | None = _setting(None, _DASHBOARD, "Use TLS towards stats, and trust this authority.")
    secure_cookies: bool = _setting(
        False, ("serve", "dashboard"), "Mark cookies Secure, as behind a proxy that does the TLS."
    )

    mqtt_url: _Secret = _setting("", _GATEWAY, "mqtt://HOST:PORT or mqtts://HOST:PORT to take readings from.")
    mqtt_topic: str = _setting("hyeto/readings/#", _GATEWAY, "The topic filter to subscribe to.")
    mqtt_client_id: str = _setting(
        "hyeto-gateway", _GATEWAY, "The id under which the broker keeps a session."
    )
    mqtt_username: str = _setting("", _GATEWAY, "The MQTT user. Set HYETO_MQTT_PASSWORD for the password.")
    mqtt_ca: Path | None = _setting(None, _GATEWAY, "The authority to trust for mqtts.")

    kafka_brokers: str = _setting("", _KAFKA, "HOST:PORT of one or more brokers, with commas between them.")
    kafka_idempotent: bool = _setting(True, _KAFKA, "Use Kafka's idempotent producer.")
    kafka_partitions: _Count = _setting(12, _KAFKA, "The partitions of a topic that has to be created.")
    kafka_replication: _Count = _setting(1, _KAFKA, "The replicas of a topic that has to be created.")
    topic_prefix: str = _setting(
        "hyeto", _KAFKA, "The topics are PREFIX.readings, .events and .dead-letters."
    )
    kafka_group: str = _setting("hyeto-workers", _WORKER, "The workers' consumer group.")
    kafka_session_timeout_s: _Number = _setting(
        30.0, _WORKER, "How long a silent worker keeps its partitions."
    )
    kafka_tls: bool = _setting(False, _KAFKA, "Use TLS towards Kafka.")
    kafka_ca: Path | None = _setting(None, _KAFKA, "Use TLS towards Kafka, and trust this authority.")
    kafka_username: str = _setting("", _KAFKA, "The SASL user. Set HYETO_KAFKA_PASSWORD for the password.")
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = _setting(
        "SCRAM-SHA-512", _KAFKA, "The SASL mechanism."
    )

    # The list of processes shows arguments to everyone, so these have no option.
    kafka_password: _Secret = ""
    mqtt_password: _Secret = ""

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
