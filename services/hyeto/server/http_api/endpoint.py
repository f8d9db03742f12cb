"""What a route reads, and from which parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hyeto.queries.answer import Answer
from hyeto.queries.columns import DEPTH_UNITS, UNITS, declared_columns
from hyeto.queries.options import Option
from hyeto.rpc.client.connection import Connection


class Asked(NamedTuple):
    """`connection` carries the caller's own token. `given` is the text of the endpoint's own options."""

    connection: Connection
    station: str
    given: Mapping[str, Any]
    page_size: int = 0
    page_token: str = ""
    show: str = ""


class Page(NamedTuple):
    """`also` names columns to show beside the usual ones, and `more` has the texts of `Endpoint.texts`."""

    answer: Answer[Any]
    next_page_token: str = ""
    also: tuple[str, ...] = ()
    more: Mapping[str, str] = {}


@dataclass(frozen=True)
class Endpoint:
    """`tables` has the type of the rows for each value of the parameter `show`, the default first.

    `name` is that of its function in a generated client. One that `takes_body` can also be posted to.
    """

    path: str
    name: str
    description: str
    tables: Mapping[str, type]
    read: Callable[[Asked], Page]
    options: Mapping[str, Option] = field(default_factory=dict)
    paged: bool = False
    role: str = "read"
    takes_body: bool = False
    texts: tuple[str, ...] = ()

    @cached_property
    def output_options(self) -> dict[str, Option]:
        """Those that say how the rows are given, rather than which."""
        options = [Option("format", Literal["json", "csv", "notes"], "json")]
        if units := self._units():
            options.append(Option("unit", Literal[units], UNITS[0]))
        if len(self.tables) > 1:
            options.append(Option("show", Literal[tuple(self.tables)], next(iter(self.tables))))
        if self.paged:
            options += [Option("page_size", int), Option("page_token", str)]
        return {option.name: option for option in options}

    def _units(self) -> tuple[str, ...]:
        columns = [column for row in self.tables.values() for column in declared_columns(row).values()]
        if not any(column.unit for column in columns):
            return ()
        # Only an intensity with a duration can be given as a depth.
        bare = any(column.unit == "µm/s" and column.shown == "always" for column in columns)
        return UNITS if bare else (*UNITS, *DEPTH_UNITS)
