"""The tokens. Only a digest of each is kept, and a revoked one stays, so that the table never empties."""

import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row, func, insert, select, update

from hyeto.errors import NotFoundError
from hyeto.store.database import Database
from hyeto.store.schema import tokens


@dataclass(frozen=True)
class Token:
    id: str
    name: str
    digest: str
    roles: tuple[str, ...]
    stations: tuple[str, ...]
    created_us: int
    revoked_us: int | None = None


def add_token(database: Database, token: Token) -> None:
    lists = {"roles": json.dumps(token.roles), "stations": json.dumps(token.stations)}
    with database.writing() as connection:
        connection.execute(insert(tokens), vars(token) | lists)


def revoke_token(database: Database, token_id: str, now_us: int) -> Token:
    """Revoking it again keeps the first time."""
    chosen = tokens.c.id == token_id
    with database.writing() as connection:
        connection.execute(
            update(tokens).where(chosen, tokens.c.revoked_us.is_(None)), {"revoked_us": now_us}
        )
        row = connection.execute(select(tokens).where(chosen)).first()
    if row is None:
        raise NotFoundError(f"no token has the id {token_id}: `hyeto tokens list` shows the ids")
    return _token_of(row)


def list_tokens(database: Database, after: str = "", limit: int | None = None) -> list[Token]:
    statement = select(tokens).where(tokens.c.id > after).order_by(tokens.c.id).limit(limit)
    with database.reading() as connection:
        return [_token_of(row) for row in connection.execute(statement)]


def count_tokens(database: Database) -> tuple[int, int]:
    """How many were made and how many revoked. Every change of the table changes one of the two."""
    with database.reading() as connection:
        made, revoked = connection.execute(select(func.count(), func.count(tokens.c.revoked_us))).one()
    return made, revoked


def _token_of(row: Row[Any]) -> Token:
    roles, stations = tuple(json.loads(row.roles)), tuple(json.loads(row.stations))
    return Token(row.id, row.name, row.digest, roles, stations, row.created_us, row.revoked_us)
