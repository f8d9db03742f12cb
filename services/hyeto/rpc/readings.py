"""Readings as protobuf messages, one at a time and in bulk."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from hyeto.errors import InputError
from hyeto.rain.arrays import Ints
from hyeto.rain.depths import depth_nm, total_nm
from hyeto.rain.readings import NM_PER_MM, Kind, Reading, Readings, check_reading
from hyeto.rain.station import check_station_id
from hyeto.rpc.bulk import decode_rows, encode_rows
from hyeto.rpc.times import us_from_proto, us_to_proto
from hyeto.v1 import readings_pb2 as pb

# The largest reading encodes to about 320 bytes, so a message stays well under Kafka's default 1 MB.
MAX_READINGS_A_MESSAGE = 2000
# This project's limit, which keeps one request from holding the store for long.
MAX_BATCH_READINGS = 20_000
# From about this many, columns cost less than messages.
_BULK = 100

# The messages whose first field is their readings.
Batch = pb.ReadingBatch | pb.SendReadingsRequest | pb.StreamReadingsRequest


def reading_from_proto(message: pb.Reading) -> tuple[str, Reading]:
    """The station and its reading, checked."""
    check_station_id(message.station)
    if not message.HasField("time"):
        raise InputError("time is missing")
    fault, interval_min = False, 0
    match message.WhichOneof("kind"):
        case "tips":
            kind, value = Kind.TIPS, message.tips
        case "counter":
            kind, value = Kind.COUNTER, message.counter
        case "status":
            kind, value, fault = Kind.STATUS, 0, message.status.fault
        case "depth":
            if not message.depth.HasField("depth_mm"):
                raise InputError("depth_mm is missing")
            kind, value = Kind.DEPTH, depth_nm(message.depth.depth_mm)
            interval_min = message.depth.interval_min
        case "total_mm":
            kind, value = Kind.TOTAL, total_nm(message.total_mm)
        case _:
            raise InputError("give one of tips, status, counter, depth and total_mm")
    time_us = us_from_proto(message.time)
    reading = Reading(
        time_us, kind, message.sequence, value, fault, message.heater, interval_min, message.source
    )
    check_reading(reading)
    return message.station, reading


def reading_to_proto(station: str, reading: Reading) -> pb.Reading:
    message = pb.Reading(
        station=station,
        time=us_to_proto(reading.time_us),
        heater=reading.heater,
        sequence=reading.sequence,
        source=reading.source,
    )
    match Kind(reading.kind):
        case Kind.TIPS:
            message.tips = reading.value
        case Kind.COUNTER:
            message.counter = reading.value
        case Kind.STATUS:
            message.status.CopyFrom(pb.Status(fault=reading.fault))
        case Kind.DEPTH:
            message.depth.depth_mm = reading.value / NM_PER_MM
            message.depth.interval_min = reading.interval_min
        case Kind.TOTAL:
            message.total_mm = reading.value / NM_PER_MM
    return message


def rows_in_bulk(batch: Batch) -> Ints | None:
    """The rows of a long batch of one station, all of which are good. Any other needs `rows_from_protos`."""
    messages = batch.readings
    if len(messages) < _BULK or messages[0].station != messages[-1].station:
        return None
    rows = decode_rows(messages[0].station, batch.SerializeToString(), len(messages))
    if rows is None:
        return None
    try:
        check_station_id(messages[0].station)
        # Each check is of one field's range, so a kind's least and greatest values stand for all.
        for kind in Kind:
            if (own := rows.T.compress(rows[:, 1] == kind, axis=1)).size:
                check_reading(Reading(*own.min(axis=1).tolist()))
                check_reading(Reading(*own.max(axis=1).tolist()))
    except InputError:
        return None
    return rows


def rows_from_protos(messages: Iterable[pb.Reading]) -> tuple[list[str], Ints, dict[int, str]]:
    """The good readings' stations and rows, in order, and the reason for each position that is bad."""
    good, faults = [], {}
    for position, message in enumerate(messages):
        try:
            good.append(reading_from_proto(message))
        except InputError as error:
            faults[position] = str(error)
    return [station for station, _ in good], rows_of(reading for _, reading in good), faults


def rows_of(readings: Iterable[Reading]) -> Ints:
    """A row for each reading, and a column for each of its fields."""
    return np.fromiter(chain.from_iterable(readings), dtype=np.int64).reshape(-1, len(Reading._fields))


def encode_readings(station: str, readings: Readings) -> list[bytes]:
    """Serialized ReadingBatch messages, each small enough for Kafka."""
    size = MAX_READINGS_A_MESSAGE
    if 0 < len(readings) <= size:
        return [encode_batch(station, readings)]
    return [
        encode_batch(station, readings.where(slice(at, at + size))) for at in range(0, len(readings), size)
    ]


def encode_batch(station: str, readings: Readings) -> bytes:
    """Serialized as any `Batch`."""
    if len(readings) >= _BULK:
        return encode_rows(station, np.array(readings.columns(), dtype=np.int64).T)
    return pb.ReadingBatch(readings=[reading_to_proto(station, row) for row in readings]).SerializeToString()
