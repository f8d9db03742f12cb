"""Statements that several tables need: inserts in bulk, and look-ups by span."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from functools import cache
from itertools import chain
from typing import cast

import psycopg
from sqlalchemy import ColumnElement, Connection, Insert, Table, and_, func, make_url, select
from sqlalchemy.dialects import postgresql, sqlite

from hyeto.rain.minutes import Span


def insert_rows(connection: Connection, table: Table, rows: Iterable[tuple[object, ...]]) -> None:
    """Insert rows that hold every column in the table's order, by the driver's fastest way."""
    rest = iter(rows)
    first = next(rest, None)
    if first is None:
        return
    target = f"{table.name} ({', '.join(table.columns.keys())})"
    with closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            insert = f"INSERT INTO {target} VALUES ({', '.join('?' * len(first))})"
            cast(sqlite3.Cursor, cursor).executemany(insert, chain([first], rest))
            return
        types = _binary_types(table)
        copy_in = f"COPY {target} FROM STDIN{' (FORMAT BINARY)' if types else ''}"
        with cast(psycopg.Cursor, cursor).copy(copy_in) as copy:
            if types:
                copy.set_types(types)
            for row in chain([first], rest):
                copy.write_row(row)


@cache
def _binary_types(table: Table) -> list[str]:
    """The column types of a table that holds bytes, which as text would be sent in hex."""
    dialect = make_url("postgresql+psycopg://").get_dialect()()
    types = [column.type.compile(dialect).lower().partition(" collate")[0] for column in table.columns]
    return types if "bytea" in types else []


def insert_if_absent(connection: Connection, table: Table) -> Insert:
    if connection.dialect.name == "sqlite":
        return sqlite.insert(table).on_conflict_do_nothing()
    return postgresql.insert(table).on_conflict_do_nothing()


def overlapping(table: Table, span: Span, *group: ColumnElement[bool]) -> ColumnElement[bool]:
    """The rows that overlap a span, in a group whose rows do not overlap each other.

    Only the last row to start before the span can reach into it, which bounds the index scan.
    """
    start = table.c.start_min
    before = select(func.max(start)).where(*group, start <= span.start_min).correlate(None).scalar_subquery()
    return and_(
        *group,
        start >= func.coalesce(before, span.start_min),
        start < span.end_min,
        table.c.end_min + 0 > span.start_min,
    )
