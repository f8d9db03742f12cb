"""Pages by key, so that rows which come or go between two pages make no other row repeat or vanish."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import TypeVar

from hyeto.errors import InputError

DEFAULT_PAGE_SIZE = 500
MAX_PAGE_SIZE = 5000
FOREIGN_TOKEN = "page_token is not one that this call gave"
_Row = TypeVar("_Row")


def page_size(asked: int) -> int:
    if asked < 0:
        raise InputError(f"page_size is {asked}, and must not be negative")
    return min(asked or DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)


def token_key(token: str, digits: int = 16) -> int | None:
    """The key of the last row of the page before."""
    if token and not re.fullmatch(rf"-?[0-9]{{1,{digits}}}", token):
        raise InputError(FOREIGN_TOKEN)
    return int(token) if token else None


def first_page(rows: Sequence[_Row], size: int, key: Callable[[_Row], object]) -> tuple[Sequence[_Row], str]:
    """The first rows, and the token for the rest."""
    return rows[:size], str(key(rows[size - 1])) if len(rows) > size else ""


def page(
    rows: Sequence[_Row], asked: int, token: str, key: Callable[[_Row], int]
) -> tuple[Sequence[_Row], str]:
    """One page of rows that are in order of their key."""
    after = token_key(token)
    return first_page(
        rows if after is None else rows[bisect_right(rows, after, key=key) :], page_size(asked), key
    )
