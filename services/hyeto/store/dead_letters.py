"""The messages that could not be used, and what has become of each. None is ever deleted."""

import hashlib
import json
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, func, select, true, update

from hyeto.errors import NotFoundError
from hyeto.store.database import Database
from hyeto.store.messages import DeadLetter
from hyeto.store.rows import insert_if_absent
from hyeto.store.schema import dead_letters

WAITING = ~dead_letters.c.replayed & ~dead_letters.c.discarded

_PAGE_BYTES = 2 * 2**20


class LetterState(StrEnum):
    WAITING = "waiting"
    REPLAYED = "replayed"
    DISCARDED = "discarded"


class StoredLetter(NamedTuple):
    id: int
    letter: DeadLetter
    state: LetterState


def add_dead_letters(connection: Connection, letters: Sequence[DeadLetter], unsent: bool) -> None:
    rows = [
        {
            "digest": _digest(letter),
            "origin": _storable(letter.origin),
            "reason": _storable(letter.reason),
            "payload": letter.payload,
            "unsent": unsent,
            "replayed": False,
            "discarded": False,
        }
        for letter in letters
    ]
    connection.execute(insert_if_absent(connection, dead_letters), rows)


def load_dead_letters(
    connection: Connection, where: ColumnElement[bool], limit: int
) -> list[tuple[int, DeadLetter]]:
    rows = connection.execute(select(dead_letters).where(where).order_by(dead_letters.c.id).limit(limit))
    return [_stored(row)[:2] for row in rows]


def page_of_letters(
    database: Database, after_id: int, limit: int, include_closed: bool
) -> tuple[list[StoredLetter], bool]:
    """The next letters, as many as fit in a few megabytes, and whether more follow."""
    column = dead_letters.c
    where = (column.id > after_id) & (true() if include_closed else WAITING)
    size = func.length(column.payload) + func.length(column.origin) + func.length(column.reason)
    with database.reading() as connection:
        sizes = connection.scalars(select(size).where(where).order_by(column.id).limit(limit + 1)).all()
        count = filled = 0
        while count < min(limit, len(sizes)) and filled < _PAGE_BYTES:
            filled += sizes[count]
            count += 1
        rows = connection.execute(select(dead_letters).where(where).order_by(column.id).limit(count))
        return [_stored(row) for row in rows], count < len(sizes)


def find_letter(database: Database, letter_id: int) -> StoredLetter:
    with database.reading() as connection:
        row = connection.execute(select(dead_letters).where(dead_letters.c.id == letter_id)).first()
    if row is None:
        raise NotFoundError(f"there is no dead letter {letter_id}: `hyeto dead-letters` lists them")
    return _stored(row)


def close_letter(database: Database, letter_id: int, state: LetterState) -> LetterState:
    """Returns the state afterwards. A replayed letter stays so, since its readings are stored."""
    with database.writing() as connection:
        connection.execute(
            update(dead_letters).where(dead_letters.c.id == letter_id, ~dead_letters.c.replayed),
            {"replayed": state == LetterState.REPLAYED, "discarded": state == LetterState.DISCARDED},
        )
    return find_letter(database, letter_id).state


def _stored(row: Row[Any]) -> StoredLetter:
    unreplayed = LetterState.DISCARDED if row.discarded else LetterState.WAITING
    state = LetterState.REPLAYED if row.replayed else unreplayed
    return StoredLetter(row.id, DeadLetter(row.origin, row.reason, row.payload), state)


def _digest(letter: DeadLetter) -> str:
    return hashlib.sha256(json.dumps([letter.origin, letter.reason]).encode() + letter.payload).hexdigest()


def _storable(text: str) -> str:
    """A reason may quote a bad message, and text that the database refuses would stop the stream."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\x00")
