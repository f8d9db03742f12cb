"""An option's value of a given type, from text as a command takes it or from a Python value."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from datetime import UTC, datetime
from enum import Enum
from typing import Any, Literal, NewType, get_args, get_origin

from hyeto.errors import InputError
from hyeto.queries.regional.members import Member
from hyeto.rain.season import Season
from hyeto.rain.variables import parse_variable

# The name of the intensity over a duration, such as i30m.
Duration = NewType("Duration", str)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YES_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MAX_WHOLE = 2**31 - 1  # what a message's field holds


def value_of(kind: Any, given: Any) -> Any:
    """Raises InputError with the value and the form that it should have."""
    if kind in _READERS:
        return _READERS[kind](given)
    if is_list(kind):
        return _list(get_args(kind)[0], given)
    if get_origin(kind) is tuple:
        return _parts(get_args(kind), given)
    if choices := choices_of(kind):
        return _choice(choices, given)
    raise TypeError(f"no option can hold a {kind}: add a reader for it to {__name__}")


def choices_of(kind: Any) -> dict[str, Any]:
    """The values of an enum or a Literal, by their text. Another type has none."""
    if isinstance(kind, type) and issubclass(kind, Enum):
        return {str(member.value): member for member in kind}
    return {str(value): value for value in get_args(kind)} if get_origin(kind) is Literal else {}


def is_list(kind: Any) -> bool:
    return get_origin(kind) is tuple and get_args(kind)[-1] is Ellipsis


def is_group(kind: Any) -> bool:
    """Whether each field of this dataclass is an option of its own."""
    return is_dataclass(kind) and kind not in _READERS


def _wrong(given: object, what: str) -> InputError:
    return InputError(f"{str(given)[:60]!r} is not {what}")


def _is_many(given: object) -> bool:
    return (
        isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "ndim", 1) > 0
    )


def _text(given: Any) -> str:
    if _is_many(given) or not str(given).strip():
        raise _wrong(given, "a name or a text")
    return str(given)


def _number(given: Any) -> float:
    try:
        number = float(given)
    except (TypeError, ValueError, OverflowError):
        raise _wrong(given, "a number") from None
    if isinstance(given, bool) or not math.isfinite(number):
        raise _wrong(given, "a finite number")
    return number


def _whole(given: Any) -> int:
    number = _number(given)
    if not number.is_integer() or abs(number) > _MAX_WHOLE:
        raise _wrong(given, f"a whole number of at most {_MAX_WHOLE:,}")
    return int(number)


def _yes_or_no(given: Any) -> bool:
    if str(given).lower() not in _YES_NO:
        raise _wrong(given, "true or false")
    return _YES_NO[str(given).lower()]


def _time(given: Any) -> datetime:
    """UTC unless it has an offset."""
    try:
        time = datetime.fromisoformat(str(given))
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise _wrong(given, "a time: write 2011-07-02T18:24:00Z or 2011-07-02") from None


def _choice(choices: Mapping[str, Any], given: Any) -> Any:
    for text, choice in choices.items():
        if given is choice or str(given).lower() == text.lower():
            return choice
    raise _wrong(given, f"one of {', '.join(choices)}")


def _season(given: Any) -> Season:
    if isinstance(given, Season):
        return given
    numbers = {text: n for n, name in enumerate(_MONTHS, start=1) for text in (name, str(n), f"{n:02}")}
    parts = [str(part).lower() for part in (given if _is_many(given) else str(given).split("-"))]
    if len(parts) not in (1, 2) or not all(part in numbers for part in parts):
        raise _wrong(given, "a month or a range of them, such as 5-9 or dec-feb")
    return Season(numbers[parts[0]], numbers[parts[-1]])


def _duration(given: Any) -> str:
    if not (match := re.fullmatch(r"([0-9]{1,6})(?:\.0)?([mhd]?)", str(given).lower())):
        raise _wrong(given, "a duration: write whole minutes, or such as 2h or 5d")
    return parse_variable(f"i{match[1]}{match[2] or 'm'}").name


def _member(given: Any) -> Member:
    """A station's id, or a mapping with `station`, `region` and numbers such as `annual_mm`."""
    if isinstance(given, Member):
        return given
    if not isinstance(given, Mapping):
        return Member(_text(given))
    others = {str(name): value for name, value in given.items() if value is not None}
    station, region = others.pop("station", None), others.pop("region", "")
    if station is None:
        raise _wrong(given, 'a station, such as {"station": "5012", "region": "denmark", "annual_mm": 600}')
    return Member(_text(station), str(region), tuple((name, _number(x)) for name, x in others.items()))


_READERS: dict[Any, Callable[[Any], Any]] = {
    str: _text,
    float: _number,
    int: _whole,
    bool: _yes_or_no,
    datetime: _time,
    Season: _season,
    Duration: _duration,
    Member: _member,
}


def _list(item: Any, given: Any) -> tuple[Any, ...]:
    """One value or several. Text may hold several, with commas between them."""
    if isinstance(given, Mapping) and item is not Member:
        given = [(key, *value) if _is_many(value) else (key, value) for key, value in given.items()]
    values = list(given) if _is_many(given) and not isinstance(given, Mapping) else [given]
    if get_args(item) == (datetime, datetime) and not any(_is_many(x) or "/" in str(x) for x in values):
        values = values and [values]  # one start and end, not in a list
    items = [
        each for value in values for each in (_split(item, value) if isinstance(value, str) else [value])
    ]
    return tuple(value_of(item, each) for each in items)


def _split(item: Any, text: str) -> list[Any]:
    if item is Member and text.lstrip().startswith(("[", "{")):
        try:
            found = json.loads(text)
        except (ValueError, RecursionError):
            raise _wrong(text, "JSON") from None
        return found if isinstance(found, list) else [found]
    # In 5056=55.7,12.5 the comma is within one item.
    parts = [part.strip() for part in re.split(",(?=[^,]*=)" if len(get_args(item)) > 2 else ",", text)]
    if not all(parts):
        raise _wrong(text, "a list: put one comma between each two values")
    return parts


def _parts(kinds: tuple[Any, ...], given: Any) -> tuple[Any, ...]:
    """START/END for two times, and otherwise KEY=VALUE or KEY=VALUE,VALUE."""
    times = kinds == (datetime, datetime)
    parts = list(given) if _is_many(given) else re.split("/" if times else "[=,]", str(given))
    if len(parts) != len(kinds):
        raise _wrong(given, form_of(kinds))
    return tuple(map(value_of, kinds, parts))


def form_of(kinds: tuple[Any, ...]) -> str:
    """How a pair or a triple is written as text."""
    if kinds == (datetime, datetime):
        return "START/END, such as 2003-01-10/2003-04-24"
    first, *rest = ("NAME" if kind is str else "NUMBER" for kind in kinds)
    return f"{first}={','.join(rest)}"
