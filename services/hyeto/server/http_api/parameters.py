"""A request's parameters, from its address and its body."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from hyeto.errors import InputError
from hyeto.queries.options import Option, check_names

# An address turns the + of 18:24+02:00 into a space.
_LOST_PLUS = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::[\d.]+)?) (\d\d(?::?\d\d)?)(?=$|[/,])")


def parameters_in(
    query: Iterable[tuple[str, str]], body: bytes, known: Mapping[str, Option]
) -> dict[str, Any]:
    """A list may be repeated, and has all its values. Any other parameter is given once."""
    pairs: list[tuple[str, Any]] = [(name, _LOST_PLUS.sub(r"\1+\2", text)) for name, text in query]
    pairs += _posted(body)
    check_names((name for name, _ in pairs), known)
    given: dict[str, Any] = {}
    for name, value in pairs:
        if name == "page_token" and value == "":  # as a loop over the pages starts
            continue
        if name in given and not (known[name].many and isinstance(value, str)):
            raise InputError(f"{name} is given twice: give it once")
        given[name] = [*given.get(name, ()), value] if known[name].many and isinstance(value, str) else value
    return given


def _posted(body: bytes) -> list[tuple[str, Any]]:
    if not body:
        return []
    try:
        found = json.loads(body)
        json.dumps(found, ensure_ascii=False).encode()  # half a surrogate pair is JSON, but no text
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise InputError('the body must be a JSON object of parameters, such as {"annual_mm": 650}')
    return [(name, value) for name, value in found.items() if value is not None]
