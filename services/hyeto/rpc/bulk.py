"""One station's readings to and from protobuf's bytes, a column at a time.

The protobuf library takes some microseconds for each reading that Python builds or reads, which is as long
as the database takes to store it. The bytes are those that the library writes for `repeated Reading
readings = 1`, and a test holds them to that.
"""

import numpy as np
from numpy.typing import NDArray

from hyeto.rain.arrays import Bools, Ints
from hyeto.rain.readings import MAX_DEPTH_NM, MAX_TOTAL_NM, NM_PER_MM, Kind

_Bytes = NDArray[np.uint8]
# A row of bytes for each reading, and which of them it has.
_Piece = tuple[_Bytes, Bools]

# Each tag is a field's number times eight, plus 0 for a varint, 1 for a double and 2 for a length.
_READINGS = _STATION = 0x0A
_TIME, _TIPS, _STATUS, _COUNTER, _HEATER, _SEQUENCE, _DEPTH = 0x12, 0x18, 0x22, 0x28, 0x30, 0x38, 0x42
_SOURCE, _TOTAL_MM = 0x48, 0x51
_SECONDS, _NANOS = 0x08, 0x10
_FAULT = 0x08
_DEPTH_MM, _INTERVAL = 0x09, 0x10
_LONGEST_VARINT = 10


def encode_rows(station: str, rows: Ints) -> bytes:
    """`rows` has a column for each field of a `Reading`."""
    time_us, kind, sequence, value, fault, heater, interval_min, source = rows.T
    every, is_status, is_depth = np.ones(len(rows), dtype=np.bool_), kind == Kind.STATUS, kind == Kind.DEPTH
    seconds, micros = np.divmod(time_us, 1_000_000)
    time = [*_number(_SECONDS, seconds, seconds != 0), *_number(_NANOS, micros * 1000, micros != 0)]
    depth = [
        *_double(_DEPTH_MM, value / NM_PER_MM, is_depth),
        *_number(_INTERVAL, interval_min, is_depth & (interval_min != 0)),
    ]
    reading = [
        _constant(_named(station), every),
        *_message(_TIME, time, every),
        *_number(_TIPS, value, kind == Kind.TIPS),
        *_message(_STATUS, _number(_FAULT, fault, is_status & (fault != 0)), is_status),
        *_number(_COUNTER, value, kind == Kind.COUNTER),
        *_number(_HEATER, heater, heater != 0),
        *_number(_SEQUENCE, sequence, sequence != 0),
        *_message(_DEPTH, depth, is_depth),
        *_number(_SOURCE, (source << 1) ^ (source >> 63), source != 0),
        *_double(_TOTAL_MM, value / NM_PER_MM, kind == Kind.TOTAL),
    ]
    pieces = _message(_READINGS, reading, every)
    if not pieces:
        return b""
    table, kept = (np.concatenate(parts, axis=1) for parts in zip(*pieces, strict=True))
    return bytes(table[kept])


def decode_rows(station: str, data: bytes, count: int) -> Ints | None:
    """The first `count` readings, unchecked, if they are just what `encode_rows` writes for this station.

    The reading of the bytes is a guess. It counts only if writing the rows gives the same bytes again.
    """
    start = _named(station) + bytes([_TIME])
    between = np.fromiter(map(len, data.split(start, count)), dtype=np.int64)
    if len(between) != count + 1:
        return None
    fields = _Fields(data, np.cumsum(between[:-1] + len(start)) - 1)
    fields.number(_TIME)
    seconds, nanos = fields.number(_SECONDS)[1], fields.number(_NANOS)[1]
    tips = fields.number(_TIPS)[1]
    is_status, fault = fields.number(_STATUS)[0], fields.number(_FAULT)[0]
    is_counter, counter = fields.number(_COUNTER)
    heater, sequence = fields.number(_HEATER)[0], fields.number(_SEQUENCE)[1]
    is_depth, depth_mm = fields.number(_DEPTH)[0], fields.double(_DEPTH_MM)[1]
    interval_min = fields.number(_INTERVAL)[1]
    zigzag = fields.number(_SOURCE)[1]
    is_total, total_mm = fields.double(_TOTAL_MM)
    for mm, most_nm in ((depth_mm, MAX_DEPTH_NM), (total_mm, MAX_TOTAL_NM)):
        if not ((mm >= 0) & (mm <= most_nm / NM_PER_MM)).all():
            return None
    others = [is_status, is_counter, is_depth | is_total]
    kind = np.select(
        others, [Kind.STATUS, Kind.COUNTER, np.where(is_total, Kind.TOTAL, Kind.DEPTH)], Kind.TIPS
    )
    value = np.select(others, [0, counter, np.rint((depth_mm + total_mm) * NM_PER_MM).astype(np.int64)], tips)
    # What a kind does not have is not written, and so would pass the comparison unseen.
    fault, interval_min = fault & (kind == Kind.STATUS), interval_min * (kind == Kind.DEPTH)
    time_us = seconds * 1_000_000 + nanos // 1000
    source = (zigzag >> 1) ^ -(zigzag & 1)
    rows: Ints = np.array((time_us, kind, sequence, value, fault, heater, interval_min, source)).T
    return rows if data.startswith(encode_rows(station, rows)) else None


class _Fields:
    """A place in each reading, which moves past each field that is asked for and is there."""

    def __init__(self, data: bytes, places: Ints) -> None:
        self._data = np.frombuffer(data, dtype=np.uint8)
        self._places = places

    def number(self, tag: int) -> tuple[Bools, Ints]:
        there = going = self._passed(tag)
        values = np.zeros(len(there), dtype=np.int64)
        for shift in range(0, 7 * _LONGEST_VARINT, 7):
            if not going.any():
                break
            byte = self._data.take(self._places, mode="clip") * going
            values |= (byte & 0x7F).astype(np.int64) << shift
            self._places += going
            going = byte >= 0x80
        return there, values

    def double(self, tag: int) -> tuple[Bools, NDArray[np.float64]]:
        there = self._passed(tag)
        values = np.zeros(len(there))
        values[there] = self._data.take(self._places[there, None] + np.arange(8), mode="clip").view("<f8")[
            :, 0
        ]
        self._places += 8 * there
        return there, values

    def _passed(self, tag: int) -> Bools:
        there: Bools = self._data.take(self._places, mode="clip") == tag
        self._places += there
        return there


def _named(station: str) -> bytes:
    name = station.encode()
    if not name:
        return b""
    length = _number(_STATION, np.array([len(name)]), np.array([True]))
    return b"".join(table[kept].tobytes() for table, kept in length) + name


def _constant(text: bytes, there: Bools) -> _Piece:
    shape = (len(there), len(text))
    return np.broadcast_to(np.frombuffer(text, dtype=np.uint8), shape), np.broadcast_to(there[:, None], shape)


def _number(tag: int, values: Ints, there: Bools) -> list[_Piece]:
    if not there.any():
        return []
    pieces = [_constant(bytes([tag]), there)]
    rest = (values * there).view(np.uint64)
    while there.any():
        more = rest > 0x7F
        pieces.append(((rest.astype(np.uint8) | more * np.uint8(0x80))[:, None], there[:, None]))
        rest, there = rest >> np.uint64(7), more
    return pieces


def _double(tag: int, values: NDArray[np.float64], there: Bools) -> list[_Piece]:
    if not there.any():
        return []
    table = values.astype("<f8").view(np.uint8).reshape(-1, 8)
    return [_constant(bytes([tag]), there), (table, np.broadcast_to(there[:, None], table.shape))]


def _message(tag: int, fields: list[_Piece], there: Bools) -> list[_Piece]:
    """All the bytes of one piece are kept, or none."""
    lengths = np.zeros(len(there), dtype=np.int64)
    for table, kept in fields:
        if table.size:
            lengths += kept[:, 0] * table.shape[1]
    return [*_number(tag, lengths, there), *fields]
