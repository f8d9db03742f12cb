"""How to reach Kafka, and its topics."""

import asyncio
from typing import Any

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code

from hyeto.errors import InputError, UnavailableError
from hyeto.server.access.tls import client_context
from hyeto.server.runtime.settings import Settings

BROKER_TIMEOUT_S = 20


def client_options(settings: Settings) -> dict[str, Any]:
    """What every aiokafka client needs to reach the brokers."""
    tls = settings.kafka_tls or settings.kafka_ca is not None
    options: dict[str, Any] = {
        "bootstrap_servers": settings.require_brokers(),
        "client_id": "hyeto",
        "security_protocol": "SSL" if tls else "PLAINTEXT",
        "ssl_context": client_context(settings.kafka_ca) if tls else None,
    }
    if bool(settings.kafka_username) != bool(settings.kafka_password):
        raise InputError("SASL needs both HYETO_KAFKA_USERNAME and HYETO_KAFKA_PASSWORD")
    if not settings.kafka_username:
        return options
    if settings.kafka_sasl_mechanism == "PLAIN" and not tls:
        raise InputError("SASL PLAIN sends the password as it is: set HYETO_KAFKA_TLS, or use SCRAM")
    return options | {
        "security_protocol": f"SASL_{options['security_protocol']}",
        "sasl_mechanism": settings.kafka_sasl_mechanism,
        "sasl_plain_username": settings.kafka_username,
        "sasl_plain_password": settings.kafka_password,
    }


async def ensure_topics(settings: Settings) -> None:
    """Creates the topics that are missing. Those that exist are left as they are."""
    admin = AIOKafkaAdminClient(**client_options(settings))
    try:
        async with asyncio.timeout(BROKER_TIMEOUT_S):
            await admin.start()
            existing = set(await admin.list_topics())
            for name in (settings.readings_topic, settings.events_topic, settings.dead_letters_topic):
                if name not in existing:
                    await _create_topic(admin, name, settings)
    except (KafkaError, OSError) as error:
        raise unreachable(settings, error) from error
    finally:
        await admin.close()


async def _create_topic(admin: AIOKafkaAdminClient, name: str, settings: Settings) -> None:
    topic = NewTopic(name, settings.kafka_partitions, settings.kafka_replication)
    response = await admin.create_topics([topic])
    for _, code, *detail in response.topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):  # another service may have been first
            reason = detail[0] if detail and detail[0] else for_code(code).__name__
            raise UnavailableError(
                f"Kafka did not create the topic {name} ({reason}): create it yourself, or check "
                "HYETO_TOPIC_PREFIX, HYETO_KAFKA_PARTITIONS and HYETO_KAFKA_REPLICATION"
            )


def unreachable(settings: Settings, error: Exception) -> UnavailableError:
    return UnavailableError(
        f"cannot reach Kafka at {settings.kafka_brokers} ({str(error) or 'no answer'}): "
        "start it, or check HYETO_KAFKA_BROKERS and the settings of TLS and SASL"
    )
