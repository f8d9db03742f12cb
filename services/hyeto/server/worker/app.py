"""The faust app that reads the readings topic.

faust's `take` commits the offsets of a batch whose agent failed, and its default supervisor restarts
the agent past unacknowledged messages. Both lose readings. So the agent acknowledges each message
itself, after the write, and a failure ends the process.
"""

import math
from collections.abc import Awaitable, Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import faust
import mode
from faust.types import TP, EventT, StreamT
from faust.types.auth import CredentialsT

from hyeto.server.runtime.kafka import client_options
from hyeto.server.runtime.settings import Settings
from hyeto.server.worker.decode import Message

BATCH_MESSAGES = 200
BATCH_WAIT_S = 0.2


def build_app(
    settings: Settings, write: Callable[[Sequence[Message]], Awaitable[None]], scratch_dir: Path
) -> faust.App:
    """Call it in the loop that runs it. faust makes folders for tables in `scratch_dir`, used or not."""
    session_s = settings.kafka_session_timeout_s
    app = faust.App(
        settings.kafka_group,
        broker=[f"kafka://{broker}" for broker in settings.require_brokers()],
        broker_credentials=_credentials(settings),
        broker_session_timeout=session_s,
        broker_rebalance_timeout=session_s,
        broker_heartbeat_interval=session_s / 12,
        broker_request_timeout=max(90.0, 2 * session_s),
        broker_commit_interval=1.0,
        consumer_auto_offset_reset="earliest",
        datadir=scratch_dir,
        key_serializer="raw",
        value_serializer="raw",
        store="memory://",
        stream_buffer_maxsize=2 * BATCH_MESSAGES,
        stream_wait_empty=False,
        # Past these times, faust's own check for stalls logs errors about a healthy worker. lag.py has ours.
        stream_processing_timeout=math.inf,
        broker_commit_livelock_soft_timeout=math.inf,
        # There are no tables to recover or keep on standby; without standbys, partitions go round robin.
        stream_recovery_delay=0.0,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )

    async def store_readings(stream: StreamT[Any]) -> None:
        batches = stream.noack()  # type: ignore[attr-defined]
        async for events in batches.noack_take(BATCH_MESSAGES, within=BATCH_WAIT_S):
            await write([_message(event) for event in events])
            for event in events:
                await stream.ack(event)

    app.agent(app.topic(settings.readings_topic), supervisor_strategy=mode.CrashingSupervisor)(store_readings)
    _rewind_uncommitted(app.consumer)
    return app


def _rewind_uncommitted(consumer: Any) -> None:
    """faust drops what it fetches during a rebalance, and seeks back to the committed offsets.

    In a partition that has none yet it stays where it is, and so loses those messages.
    """
    seek_to_committed = consumer.seek_to_committed

    async def seek_back() -> Mapping[TP, int | None]:
        committed: Mapping[TP, int | None] = await seek_to_committed()
        if uncommitted := [partition for partition, offset in committed.items() if not offset]:
            await consumer.seek_wait(await consumer.earliest_offsets(*uncommitted))
        return committed

    consumer.seek_to_committed = seek_back


def _credentials(settings: Settings) -> CredentialsT | None:
    context = client_options(settings)["ssl_context"]
    if not settings.kafka_username:
        return faust.SSLCredentials(context) if context else None
    return faust.SASLCredentials(
        username=settings.kafka_username,
        password=settings.kafka_password,
        ssl_context=context,
        mechanism=settings.kafka_sasl_mechanism,
    )


def _message(event: EventT[Any]) -> Message:
    raw = event.message
    return Message(f"{raw.topic}/{raw.partition}/{raw.offset}", raw.key, raw.value, raw.timestamp)
