"""Takes JSON readings from an MQTT broker, and acknowledges a message once all of it is durable."""

import asyncio
import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from paho.mqtt.client import MQTTMessage

from hyeto.errors import InputError, UnavailableError
from hyeto.retry import pauses_s
from hyeto.server.gateway.mqtt_session import Broker, Session
from hyeto.server.gateway.sink import Sink
from hyeto.server.ingest.batch import Intake, combined, dead_letter
from hyeto.server.ingest.delivery import deliver
from hyeto.server.ingest.parsing import json_objects, parse_objects
from hyeto.server.ingest.screening import screen
from hyeto.server.runtime.metrics import ReadingMetrics
from hyeto.server.runtime.settings import Settings

MAX_MESSAGE_BYTES = 512 * 1024
_TOPIC_CHARACTERS_KEPT = 200

_log = logging.getLogger(__name__)


async def follow_mqtt(
    settings: Settings, sink: Sink, metrics: ReadingMetrics, clock: Callable[[], datetime]
) -> None:
    """Runs until cancelled, and connects again after any fault. Wrong settings raise at once."""
    broker = Broker.of(settings)
    name = f"MQTT broker {broker.host}:{broker.port}"
    pauses, last_fault = pauses_s(), ""

    def connected(up: bool) -> None:
        nonlocal last_fault
        metrics.mqtt_connected(up)
        if up:
            last_fault = ""
            _log.info("%s: following %s", name, settings.mqtt_topic)

    async def commit(messages: Sequence[Intake]) -> None:
        await sink.put(await asyncio.to_thread(combined, messages))

    metrics.mqtt_connected(False)
    while True:
        session = Session(broker, settings, connected)
        try:
            async with session.running():
                while True:
                    messages = await session.batch()
                    await deliver(await asyncio.to_thread(_decode_all, messages, clock()), commit)
                    session.acknowledge(messages)
                    pauses = pauses_s()
        except UnavailableError as error:
            if str(error) != last_fault:
                _log.warning("%s: %s; trying again", name, error)
            last_fault = str(error)
        except Exception:
            _log.exception("%s: its messages cannot be stored, and stay with it; trying again", name)
        await asyncio.sleep(next(pauses))


def decode_message(topic: str, payload: bytes, now: datetime) -> Intake:
    """The publisher cannot be told of a fault, so whatever does not count becomes a dead letter."""
    origin = f"mqtt:{topic[:_TOPIC_CHARACTERS_KEPT]}"
    try:
        if len(payload) > MAX_MESSAGE_BYTES:
            raise InputError(f"the message is larger than {MAX_MESSAGE_BYTES // 1024} KiB: send it in parts")
        objects = json_objects(payload)
        parsed = parse_objects(objects)
        malformed = json.dumps([objects[position] for position in parsed.faults], separators=(",", ":"))
    except InputError as error:
        return Intake({}, [dead_letter(origin, str(error), payload)], origin)
    except RecursionError:
        return Intake({}, [dead_letter(origin, "the nesting is too deep for a reading", payload)], origin)
    intake, _ = screen(parsed, origin, now)
    if not parsed.faults:
        return intake
    letter = dead_letter(origin, parsed.fault_summary(), malformed.encode())
    return replace(intake, dead_letters=[letter, *intake.dead_letters])


def _decode_all(messages: Sequence[MQTTMessage], now: datetime) -> list[Intake]:
    return [decode_message(_topic(message), bytes(message.payload), now) for message in messages]


def _topic(message: MQTTMessage) -> str:
    try:
        return message.topic
    except UnicodeDecodeError:
        return "(not UTF-8)"
