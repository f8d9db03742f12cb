"""From a Kafka message to the readings that count and the dead letters for the rest."""

from dataclasses import dataclass, replace
from datetime import datetime

from google.protobuf.message import DecodeError

from hyeto.errors import HyetoError, InputError
from hyeto.rain.loads import LoadNotice
from hyeto.rpc.loads import sending_from_proto
from hyeto.rpc.readings import encode_readings
from hyeto.server.ingest.batch import Intake, dead_letter
from hyeto.server.ingest.parsing import parse_protos
from hyeto.server.ingest.screening import screen
from hyeto.store.messages import DeadLetter
from hyeto.v1 import readings_pb2


@dataclass(frozen=True)
class Message:
    """A message of the readings topic. `origin` is topic/partition/offset; `sent_s` is Unix time."""

    origin: str
    key: bytes | None
    value: bytes | None
    sent_s: float


def decode(message: Message, now: datetime) -> Intake:
    """The gateway's checks are made again, since others may write to the topic too."""
    try:
        batch = readings_pb2.ReadingBatch.FromString(message.value or b"")
    except DecodeError:
        return _unreadable(message, "the value is not a hyeto.v1.ReadingBatch")
    if not (batch.readings or batch.dead_letters or batch.HasField("load")):
        return _unreadable(message, "the value holds no readings; send a hyeto.v1.ReadingBatch")

    parsed = parse_protos(batch)
    intake, _ = screen(parsed, message.origin, now)
    letters = [DeadLetter(letter.origin, letter.reason, letter.payload) for letter in batch.dead_letters]
    if parsed.faults:
        malformed = readings_pb2.ReadingBatch(readings=[batch.readings[at] for at in parsed.faults])
        letters.append(DeadLetter(message.origin, parsed.fault_summary(), malformed.SerializeToString()))
    notices = []
    if batch.HasField("load"):
        try:
            notices.append(_notice(batch, message.key))
        except HyetoError as error:
            alone = readings_pb2.ReadingBatch(load=batch.load).SerializeToString()
            letters.append(dead_letter(message.origin, f"the load: {error}", alone))
    sent_us = round(message.sent_s * 1e6) if message.sent_s > 0 else None
    intake = replace(intake, dead_letters=[*letters, *intake.dead_letters], notices=notices, sent_us=sent_us)
    return _keyed(intake, message.key)


def _notice(batch: readings_pb2.ReadingBatch, key: bytes | None) -> LoadNotice:
    notice = sending_from_proto(batch.load)
    if notice.load.station.encode() != key:
        raise InputError(f"the message's key must be the station, {notice.load.station!r}")
    return notice


def _unreadable(message: Message, reason: str) -> Intake:
    return Intake({}, [DeadLetter(message.origin, reason, message.value or b"")], message.origin)


def _keyed(intake: Intake, key: bytes | None) -> Intake:
    """Sets aside the readings of any station but the key's, since another worker writes that one."""
    strangers = {station: rows for station, rows in intake.readings.items() if station.encode() != key}
    if not strangers:
        return intake
    found = "missing" if key is None else repr(key[:80].decode(errors="replace"))
    reason = f"the message's key is {found}, and must be the station, {next(iter(strangers))!r}"
    # Serialized messages, put end to end, are one message with the readings of all.
    payload = b"".join(part for station, rows in strangers.items() for part in encode_readings(station, rows))
    return replace(
        intake,
        readings={station: rows for station, rows in intake.readings.items() if station not in strangers},
        dead_letters=[*intake.dead_letters, DeadLetter(intake.origin, reason, payload)],
        refused=intake.refused + sum(map(len, strangers.values())),
    )
