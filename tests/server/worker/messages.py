"""Messages of the readings topic, for the worker's tests."""

from datetime import UTC, datetime

from hyeto.rain.minutes import to_us
from hyeto.rain.readings import Kind, Reading
from hyeto.rpc.readings import reading_to_proto
from hyeto.server.worker.decode import Message
from hyeto.v1 import readings_pb2

START = datetime(2020, 6, 1, 6, tzinfo=UTC)


def tip(station: str, minute: int, tips: int = 1) -> readings_pb2.Reading:
    return reading_to_proto(station, Reading(to_us(START) + minute * 60_000_000, Kind.TIPS, value=tips))


def batch(*readings: readings_pb2.Reading) -> bytes:
    return readings_pb2.ReadingBatch(readings=readings).SerializeToString()


def shower(station: str, offset: int = 0) -> Message:
    """Two tips, which make one event."""
    return Message(f"readings/0/{offset}", station.encode(), batch(tip(station, 0), tip(station, 10)), 0.0)
