"""`hyeto gateway`: from gRPC, HTTP and MQTT to Kafka."""

from contextlib import AsyncExitStack, ExitStack, closing
from functools import partial

from prometheus_client import CollectorRegistry

from hyeto.errors import InputError
from hyeto.server.access.guard import Identities, NoTokens, guarding
from hyeto.server.access.keyring import Keyring
from hyeto.server.gateway.kafka_sink import KafkaSink
from hyeto.server.processes.reading_inputs import ReadingInputs
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.grpc_server import serve_grpc
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.runtime.lifecycle import alongside, forever, run_service
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.server.runtime.producer import producing
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store


def run_gateway(settings: Settings) -> None:
    """It reads the tokens from the database, and nothing else."""
    settings.require_brokers()
    with ExitStack() as stack:
        identities: Identities = NoTokens()
        if settings.database_url:
            store = stack.enter_context(closing(Store(settings.database_url, rebuild=False)))
            identities = Keyring(store.database, settings.require_tokens)
        elif settings.require_tokens:
            raise InputError("a gateway reads its tokens from the database: set HYETO_DATABASE_URL")
        run_service(settings, partial(_gateway, settings, identities))


async def _gateway(settings: Settings, identities: Identities) -> None:
    registry = CollectorRegistry()
    metrics = ReadingMetrics(registry)
    async with AsyncExitStack() as stack:
        guard = await stack.enter_async_context(guarding(settings, identities))
        await ensure_topics(settings)
        producer = await stack.enter_async_context(producing(settings))
        sink = KafkaSink(producer, settings.readings_topic, metrics)
        inputs = ReadingInputs(sink, metrics, utc_now)
        host = settings.host
        async with (
            serve_grpc(host, settings.grpc_port, registry, [inputs.add_grpc], ready=sink.ping, guard=guard),
            serve_http(
                host,
                settings.http_port,
                registry,
                ready=sink.ping,
                routes=inputs.routes(),
                guard=guard,
            ),
            alongside(*inputs.followers(settings)),
        ):
            await forever()
