"""Readings to and from their table, as columns."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain, pairwise, repeat

import numpy as np
from sqlalchemy import Connection

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import MINUTE_US, Span, minute_of
from hyeto.rain.readings import Kind, Readings
from hyeto.store.rows import insert_rows
from hyeto.store.schema import readings as table
from hyeto.store.statements import Lookup, Row, delete_rows
from hyeto.store.steps import Step, batched

# Each value that the driver hands over costs time, so the five small columns travel as one.
_PACKED = (
    "CAST(sequence AS bigint) * 65536 + interval_min * 32"
    " + CAST(heater AS integer) * 16 + CAST(fault AS integer) * 8 + kind"
)
_COLUMNS = f"time_us, value, {_PACKED} AS packed, source"
# One scan of the key for each kind. Asked for a list of kinds, PostgreSQL may scan the whole station.
_OF_KINDS = [
    f"FROM readings WHERE station = :station AND kind = {kind.value}"
    " AND time_us > :after AND time_us <= :until"
    for kind in Kind
]
_WITHIN = " UNION ALL ".join(f"SELECT {_COLUMNS} {of_kind}" for of_kind in _OF_KINDS)
_ROWS = Lookup(_WITHIN, "after", "until")
_ARRAYS = Lookup(
    "SELECT array_send(array_agg(time_us)), array_send(array_agg(value)), array_send(array_agg(packed)),"
    f" array_send(array_agg(source)) FROM ({_WITHIN}) AS within_span",
    *("after", "until"),
)
_ENDS = Lookup(
    " UNION ALL ".join(
        f"SELECT * FROM (SELECT time_us {of_kind} ORDER BY time_us {order} LIMIT 1) AS one"
        for of_kind in _OF_KINDS
        for order in ("ASC", "DESC")
    ),
    *("after", "until"),
)
# PostgreSQL's binary form of a bigint[]: a header, then each element after its length.
_ARRAY_HEADER = 20
_ELEMENT = np.dtype([("length", ">i4"), ("value", ">i8")])
_ROWS_AT_ONCE = 20_000


def _nearest(comparison: str, order: str) -> Lookup:
    return Lookup(
        f"SELECT {_COLUMNS} FROM readings WHERE station = :station AND kind = :kind"
        f" AND time_us {comparison} :edge ORDER BY time_us {order}, sequence {order} LIMIT :count",
        *("kind", "edge", "count"),
    )


_UNTIL, _AFTER = _nearest("<=", "DESC"), _nearest(">", "ASC")


def load_within(station: str, span: Span) -> Step[Readings]:
    """Those whose minute lies in the span."""
    return _load((station, span.start_min * MINUTE_US, span.end_min * MINUTE_US))


def load_nearest(station: str, kind: Kind, minute: int, count: int, later: bool) -> Step[Readings]:
    """The first few of a kind after a minute, or the last few up to and including it."""
    rows = yield from (_AFTER if later else _UNTIL)(station, kind.value, minute * MINUTE_US, count)
    return _unpacked(np.array(rows, dtype=np.int64).reshape(-1, 4).T, [len(rows)])[0]


def first_and_last_us(station: str, span: Span) -> Step[tuple[int, int] | None]:
    rows = yield from _ENDS(station, span.start_min * MINUTE_US, span.end_min * MINUTE_US)
    return (min(rows)[0], max(rows)[0]) if rows else None


def heard_in(station: str, span: Span) -> Step[Span | None]:
    """The minutes from the first reading within a span to the last."""
    ends = yield from first_and_last_us(station, span)
    return ends and Span(minute_of(ends[0]) - 1, minute_of(ends[1]))


@batched
def save_readings(connection: Connection, requests: list[tuple[str, Readings, list[Row]]]) -> list[None]:
    """Takes a station, readings, and the keys of the stored ones that they replace."""
    replaced = [(station, *key) for station, _, keys in requests for key in keys]
    delete_rows(connection, table, table.primary_key.columns.keys(), replaced)
    insert_rows(connection, table, chain.from_iterable(_rows(station, new) for station, new, _ in requests))
    return [None] * len(requests)


@batched
def _load(connection: Connection, requests: list[Row]) -> list[Readings]:
    if connection.dialect.name != "sqlite":
        arrays = [
            [(array or b"")[_ARRAY_HEADER:] for array in row] for [row] in _ARRAYS.each(connection, requests)
        ]
        flat = np.frombuffer(b"".join(chain.from_iterable(zip(*arrays, strict=True))), _ELEMENT)["value"]
        return _unpacked(
            flat.astype(np.int64).reshape(4, -1), [len(row[0]) // _ELEMENT.itemsize for row in arrays]
        )
    with closing(connection.connection.cursor()) as cursor:
        parts = [
            np.fromiter(chain.from_iterable(cursor.execute(_ROWS.on_sqlite, request)), dtype=np.int64)
            for request in requests
        ]
    return _unpacked(np.concatenate(parts).reshape(-1, 4).T, [len(part) // 4 for part in parts])


def _unpacked(columns: Ints, lengths: list[int]) -> list[Readings]:
    time_us, value, packed, source = columns
    order = np.lexsort((source, packed >> 16, packed & 7, time_us, np.arange(len(lengths)).repeat(lengths)))
    packed = packed[order]
    every = Readings(
        time_us[order],
        packed & 7,
        packed >> 16,
        value[order],
        packed & 8 != 0,
        packed & 16 != 0,
        packed >> 5 & 2047,
        source[order],
    )
    return [every.where(slice(*edges)) for edges in pairwise([0, *np.cumsum(lengths).tolist()])]


def _rows(station: str, new: Readings) -> Iterator[Row]:
    # Flags go as 0 and 1, which both databases take, and sqlite3 binds without looking for an adapter.
    columns = np.array(
        (new.kind, new.time_us, new.sequence, new.source, new.value, new.fault, new.heater, new.interval_min)
    )
    for at in range(0, len(new), _ROWS_AT_ONCE):
        yield from zip(repeat(station), *columns[:, at : at + _ROWS_AT_ONCE].tolist())
