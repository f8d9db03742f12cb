"""Readings put in a table like the store's by the driver alone, with a commit after each request's worth."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from itertools import repeat

import numpy as np
import psycopg
from sqlalchemy import make_url

from benchmarks.sites import seconds
from benchmarks.table import check_equal
from hyeto.rain.readings import Readings
from hyeto.rpc.readings import MAX_BATCH_READINGS

_COLUMNS = "station, kind, time_us, sequence, source, value, fault, heater, interval_min"
_Batch = list[tuple[object, ...]]


def bare_inserts_s(database_url: str, readings: Readings) -> dict[str, float]:
    """The time of each way that the driver has. The rows are made before the clock starts."""
    columns = (readings.kind, readings.time_us, readings.sequence, readings.source, *readings.columns()[3:-1])
    rows = list(zip(repeat("bare"), *np.array(columns).tolist()))
    batches = [rows[at : at + MAX_BATCH_READINGS] for at in range(0, len(rows), MAX_BATCH_READINGS)]
    ways = _on_sqlite if database_url.startswith("sqlite") else _on_postgres
    return dict(ways(database_url, batches))


def _on_sqlite(url: str, batches: list[_Batch]) -> Iterator[tuple[str, float]]:
    def insert() -> None:
        for batch in batches:
            with connection:
                connection.executemany("INSERT INTO bare VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", batch)

    with closing(sqlite3.connect(str(make_url(url).database))) as connection:
        connection.execute("PRAGMA synchronous=FULL")
        (create,) = connection.execute("SELECT sql FROM sqlite_master WHERE name = 'readings'").fetchone()
        connection.execute(create.replace("readings", "bare"))
        yield "executemany", seconds(insert)
        check_equal("bare rows", *connection.execute("SELECT count(*) FROM bare").fetchone(), _count(batches))
        connection.execute("DROP TABLE bare")


def _on_postgres(url: str, batches: list[_Batch]) -> Iterator[tuple[str, float]]:
    """A statement for each row is left out: it is many times slower than either of these."""
    types = ("text", "int2", "int8", "int4", "int8", "int8", "bool", "bool", "int2")
    unnest = (
        f"INSERT INTO bare ({_COLUMNS}) SELECT * FROM unnest({', '.join(f'%s::{name}[]' for name in types)})"
    )

    def insert() -> None:
        for batch in batches:
            arrays = [f"{{{','.join(map(str, column))}}}" for column in zip(*batch, strict=True)]
            connection.execute(unnest, arrays)

    def copy() -> None:
        for batch in batches:
            with connection.cursor().copy(f"COPY bare ({_COLUMNS}) FROM STDIN") as stream:
                for row in batch:
                    stream.write_row(row)

    with psycopg.connect(url, autocommit=True) as connection:
        for name, way in (("INSERT of arrays", insert), ("COPY", copy)):
            connection.execute("CREATE TABLE bare (LIKE readings INCLUDING ALL)")
            yield name, seconds(way)
            check_equal(
                "bare rows", connection.execute("SELECT count(*) FROM bare").fetchone(), (_count(batches),)
            )
            connection.execute("DROP TABLE bare")


def _count(batches: list[_Batch]) -> int:
    return sum(map(len, batches))
