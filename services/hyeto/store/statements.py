"""The statements that steps wait for, sent straight to the driver.

PostgreSQL gets all the requests as arrays in one statement. SQLite runs in this process, where repeating
a prepared statement costs as little.
"""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import chain
from typing import Any

from sqlalchemy import Connection, Table

from hyeto.store.rows import insert_rows
from hyeto.store.steps import Step, batched

Row = tuple[Any, ...]

_to_json = json.JSONEncoder(ensure_ascii=False).encode


class Lookup:
    """A SELECT about `:station`, whose other parameters are whole numbers, named in their order."""

    def __init__(self, select: str, *numbers: str, lock: bool = False) -> None:
        names = ["station", *numbers]
        self.on_sqlite = re.sub(r":(\w+)", lambda name: f"?{names.index(name[1]) + 1}", select)
        inner = re.sub(r":(\w+)", lambda name: f"asked.p{names.index(name[1])}", select)
        # OFFSET keeps the planner from turning the look-ups into a join of whole tables.
        self._on_postgres = (
            f"SELECT found.*, asked.place FROM {_asked(len(names))},"
            f" LATERAL ({inner} OFFSET 0{' FOR UPDATE' * lock}) AS found"
        )
        self._step = batched(self.each)

    def __call__(self, station: str, *numbers: int) -> Step[list[Row]]:
        return self._step((station, *map(int, numbers)))

    def each(self, connection: Connection, requests: Sequence[Row]) -> list[list[Row]]:
        """The rows of each request, in no stated order."""
        with closing(connection.connection.cursor()) as cursor:
            if connection.dialect.name == "sqlite":
                return [cursor.execute(self.on_sqlite, request).fetchall() for request in requests]
            cursor.execute(self._on_postgres, _arrays(requests), binary=True)  # type: ignore[call-arg]
            found: list[list[Row]] = [[] for _ in requests]
            for row in cursor.fetchall():
                found[row[-1] - 1].append(row[:-1])
            return found


def overlapping_sql(table: str, group: str = "station = :station") -> str:
    """FROM and WHERE for the rows that overlap `:start` to `:end`, in a group whose rows do not overlap.

    Only the last row to start before the span can reach into it, which bounds the scan of the primary key.
    The + 0 keeps the planner from any index on the end.
    """
    before = f"SELECT start_min FROM {table} WHERE {group} AND start_min <= :start ORDER BY 1 DESC LIMIT 1"
    return (
        f"FROM {table} WHERE {group} AND start_min >= coalesce(({before}), :start)"
        " AND start_min < :end AND end_min + 0 > :start"
    )


def replacer(table: Table) -> Callable[[tuple[Sequence[Row], Sequence[Row]]], Step[None]]:
    """A step that takes primary keys to delete, and whole rows to insert after that."""

    def serve(connection: Connection, requests: list[tuple[Sequence[Row], Sequence[Row]]]) -> list[None]:
        delete_rows(connection, table, table.primary_key.columns.keys(), _joined(old for old, _ in requests))
        insert_rows(connection, table, _joined(new for _, new in requests))
        return [None] * len(requests)

    return batched(serve)


def delete_rows(connection: Connection, table: Table, key: Sequence[str], keys: Sequence[Row]) -> None:
    if not keys:
        return
    with closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            cursor.executemany(f"DELETE FROM {table.name} WHERE {_equal(key, '?{next}', ' AND ')}", keys)
            return
        rows = _found(table, key, len(key), texts=sum(isinstance(value, str) for value in keys[0]))
        cursor.execute(f"DELETE FROM {table.name} USING {rows}", _arrays(keys))


def update_numbers(connection: Connection, table: Table, columns: Sequence[str], rows: Sequence[Row]) -> None:
    """Each row holds an id, and then a whole number or None for each of the columns."""
    if not rows:
        return
    with closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            cursor.executemany(
                f"UPDATE {table.name} SET {_equal(columns, '?{next}', ', ', 1)} WHERE id = ?1", rows
            )
            return
        changes, found = _equal(columns, "asked.p{at}", ", ", 1), _found(table, ["id"], 1 + len(columns))
        cursor.execute(f"UPDATE {table.name} SET {changes} FROM {found}", _arrays(rows))


def _found(table: Table, key: Sequence[str], count: int, texts: int = 1) -> str:
    """Joins by the rows' addresses, which leaves the planner one way: a look-up for each key."""
    row = f"SELECT ctid FROM {table.name} WHERE {_equal(key, 'asked.p{at}', ' AND ')} OFFSET 0"
    return f"{_asked(count, texts)}, LATERAL ({row}) AS found WHERE {table.name}.ctid = found.ctid"


def _asked(count: int, texts: int = 1) -> str:
    arrays = ", ".join(["%s::text[]"] * texts + ["%s::bigint[]"] * (count - texts))
    names = ", ".join(f"p{at}" for at in range(count))
    return f"unnest({arrays}) WITH ORDINALITY AS asked({names}, place)"


def _equal(columns: Sequence[str], value: str, between: str, first: int = 0) -> str:
    return between.join(
        f"{name} = {value.format(at=at, next=at + 1)}" for at, name in enumerate(columns, first)
    )


def _arrays(rows: Sequence[Row]) -> list[str]:
    """The columns as array literals, which spell numbers, ids and nulls as JSON does."""
    return [f"{{{_to_json(column)[1:-1]}}}" for column in zip(*rows, strict=True)]


def _joined(parts: Iterable[Sequence[Row]]) -> list[Row]:
    return list(chain.from_iterable(parts))
