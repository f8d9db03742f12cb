"""The types of option values that click does not have."""

import math
from collections.abc import Callable
from datetime import UTC, datetime
from enum import Enum
from pathlib import Path
from typing import Any

import click

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def stacked(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, which the help lists in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


class Time(click.ParamType):
    """An ISO 8601 date or time, which is UTC unless it has an offset."""

    name = "time"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> datetime:
        try:
            time = datetime.fromisoformat(value)
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            self.fail(f"{value!r} is not a time: write 2011-07-02T18:24:00Z or 2011-07-02", param, ctx)


class StartEnd(click.ParamType):
    """Two times with a slash between them."""

    name = "start/end"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[datetime, datetime]:
        start, slash, end = value.partition("/")
        if not slash:
            self.fail(f"{value!r} is not START/END, such as 2003-01-10/2003-04-24", param, ctx)
        return Time().convert(start, param, ctx), Time().convert(end, param, ctx)


class Number(click.ParamType):
    """A finite number. click's own float takes nan and inf."""

    name = "number"

    def __init__(self, minimum: float = -math.inf) -> None:
        self._minimum = minimum

    def convert(self, value: str | float, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            number = float(value)
        except ValueError:
            self.fail(f"{value!r} is not a number", param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number", param, ctx)
        if number < self._minimum:
            self.fail(f"{number:g} is below {self._minimum:g}", param, ctx)
        return number


class EnumChoice(click.Choice[str]):
    """One of an enum's values. The command gets the member."""

    def __init__(self, members: type[Enum]) -> None:
        super().__init__([member.value for member in members])
        self._members = members

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return self._members(super().convert(value, param, ctx))


class CommaList(click.ParamType):
    """Values of another type, with commas between them."""

    name = "list"

    def __init__(self, item: click.ParamType) -> None:
        self._item = item

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, ...]:
        parts = [part.strip() for part in value.split(",")]
        if not all(parts):
            self.fail(f"{value!r} has an empty item: put one comma between each two values", param, ctx)
        return tuple(self._item.convert(part, param, ctx) for part in parts)
