"""SOURCE: files or a station on a server, either of which answers a query."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.files import (
    FILE,
    file_options,
    files_name,
    given,
    option_name,
    read_stations,
    take_file_options,
)
from hyeto.cli.options.parameters import Command, Time, stacked
from hyeto.cli.options.server import connect, server_options, wait_s
from hyeto.cli.options.site import with_site
from hyeto.formats.only_station import only_station
from hyeto.queries.answer import Answer, Query
from hyeto.queries.regional.site import RegionalQuery, RegionalRow, Site
from hyeto.rain.overrule import overruled_record
from hyeto.rain.record import MemoryRecord

Row = TypeVar("Row")


@dataclass(frozen=True)
class RecordSource:
    """One station of the files."""

    record: MemoryRecord

    @property
    def station(self) -> str:
        return self.record.station.id

    def ask(self, query: Query[Row]) -> Answer[Row]:
        return query.run(self.record)


@dataclass(frozen=True)
class FileSource:
    files: tuple[Path, ...]
    station: str | None
    options: Mapping[str, Any]
    approve: tuple[datetime, ...] = ()
    reject: tuple[datetime, ...] = ()

    @functools.cached_property
    def record(self) -> MemoryRecord:
        """Of the files' only station. It is read and derived once, however often it is asked."""
        stations = read_stations(self.files, self.station, self.options)
        facts = only_station(stations, files_name(self.files)).facts()
        return overruled_record(facts, self.approve, self.reject, datetime.now(UTC))

    def ask(self, query: Query[Row]) -> Answer[Row]:
        return query.run(self.record)

    def records(self) -> Iterator[MemoryRecord]:
        if self.approve or self.reject:
            return iter([self.record])
        return (MemoryRecord(data.facts()) for data in read_stations(self.files, self.station, self.options))

    def each(self) -> Iterator[RecordSource]:
        return map(RecordSource, self.records())


@dataclass(frozen=True)
class ServerSource:
    server: str
    station: str

    def ask(self, query: Query[Row]) -> Answer[Row]:
        with connect(self.server) as client:
            return client.ask(self.station, query)

    def each(self) -> Iterator["ServerSource"]:
        yield self


@dataclass(frozen=True)
class SiteSource:
    """The regional model, worked out here unless a server is named."""

    site: Site
    server: str | None

    def ask(self, query: RegionalQuery) -> Answer[RegionalRow]:
        if self.server is None:
            return query.run()
        with connect(self.server) as client:
            return client.ask("", query)


Source = FileSource | ServerSource


class _Named(NamedTuple):
    """What the options of SOURCE say, before they are checked."""

    files: tuple[Path, ...]
    station: str | None
    server: str | None
    options: dict[str, Any]
    decisions: dict[str, tuple[datetime, ...]]

    @property
    def anything(self) -> bool:
        return any(self) or self.station is not None or wait_s() is not None


_DECISIONS = {"approve": "Count", "reject": "Leave out"}
_source_options = stacked(
    click.argument("files", metavar="[FILE]...", type=FILE, nargs=-1),
    click.option("--station", metavar="ID", help="The station on the server; names or picks one in FILE."),
    server_options(required=False),
    file_options,
    *(
        option_under(Heading.SELECTION)(
            f"--{name}",
            type=Time(),
            multiple=True,
            help=f"{effect} the event of FILE at this time; may be repeated.",
        )
        for name, effect in _DECISIONS.items()
    ),
)


def with_source(command: Command) -> Command:
    """Give a command the options of SOURCE, and pass it the source that they name."""
    return _passing(_source, command)


def with_optional_source(command: Command) -> Command:
    """As `with_source`, but the source is None if no option names one."""
    return _passing(lambda named: _source(named) if named.anything else None, command)


def with_source_or_network(command: Command) -> Command:
    """As `with_source`, but a server with no station is its whole network, whose station is ""."""
    return _passing(lambda named: _source(named, whole_network=True), command)


def with_source_or_site(command: Command) -> Command:
    """As `with_source`, but the source may also be a site with no gauge."""

    @functools.wraps(command)
    def run(named: _Named, site: Site | None, **others: Any) -> None:
        if site is None and not named.files and named.server is None:
            raise click.UsageError(
                "give a FILE, or --station ID --server HOST:PORT, or --annual-mm P --region NAME"
            )
        if site and (named.files or named.station is not None or named.options or named.decisions):
            raise click.UsageError("the regional model needs no FILE or station: give one source, not two")
        command(SiteSource(site, named.server) if site else _source(named), **others)

    return _passing(lambda named: named, with_site(run))


def source_name(source: Source | SiteSource) -> str:
    """A title for a picture."""
    if isinstance(source, SiteSource):
        return f"{source.site.region}, {source.site.annual_mm:g} mm a year"
    if isinstance(source, FileSource) and source.station is None:
        return files_name(source.files)
    return f"Station {source.station}"


def _passing(choose: Callable[[_Named], object], command: Command) -> Command:
    """Add the options of SOURCE. The command's first argument is what `choose` makes of their values."""

    @functools.wraps(command)
    def run(files: tuple[Path, ...], station: str | None, server: str | None, **others: Any) -> None:
        decisions = given({name: others.pop(name) or None for name in _DECISIONS})
        named = _Named(files, station, server, take_file_options(others), decisions)
        command(choose(named), **others)

    return _source_options(run)


def _source(named: _Named, whole_network: bool = False) -> Source:
    files, station, server, options, decisions = named
    if server is None:
        if not files:
            raise click.UsageError("give a FILE, or --station ID --server HOST:PORT")
        if wait_s() is not None:
            raise click.UsageError("--wait waits for a server, and a FILE needs none: leave it out")
        return FileSource(files, station, options, **decisions)
    if files:
        raise click.UsageError("give a FILE or --server, not both; `hyeto send` puts a file on a server")
    if decided := list(decisions):
        raise click.UsageError(
            f"--{decided[0]} is for a FILE. A server keeps its decisions: make one with "
            f"`hyeto review --station ID --{decided[0]} TIME --who NAME --why TEXT`"
        )
    if options:
        raise click.UsageError(
            f"{', '.join(map(option_name, options))} can be used only with a FILE. "
            "A station on a server has its own settings: see `hyeto stations`"
        )
    if station is None and not whole_network:
        raise click.UsageError("--server needs --station ID; `hyeto stations` lists them")
    return ServerSource(server, station or "")
