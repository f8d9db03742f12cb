"""SOURCE: files or a station on a server, either of which answers a query."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.files import (
    FILE,
    FILE_PARAMETERS,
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

    def ask_each(self, query: Query[Row]) -> list[Answer[Row]]:
        """One answer for each station of the files."""
        return [query.run(record) for record in self.records()]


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

    @functools.wraps(command)
    def run(files: tuple[Path, ...], station: str | None, server: str | None, **others: Any) -> None:
        options = _take_options(others)
        command(_source(files, station, server, options), **others)

    return _source_options(run)


def with_source_or_site(command: Command) -> Command:
    """As `with_source`, but the source may also be a site with no gauge."""

    @functools.wraps(command)
    def run(files: tuple[Path, ...], station: str | None, server: str | None, **others: Any) -> None:
        options = _take_options(others)
        site = others.pop("site")
        if site is None and not files and server is None:
            raise click.UsageError(
                "give a FILE, or --station ID --server HOST:PORT, or --annual-mm P --region NAME"
            )
        if site is None:
            command(_source(files, station, server, options), **others)
        elif files or station is not None or options:
            raise click.UsageError("the regional model needs no FILE or station: give one source, not two")
        else:
            command(SiteSource(site, server), **others)

    return _source_options(with_site(run))


def with_optional_source(command: Command) -> Command:
    """As `with_source`, but the source is None if no option names one."""
    sourced = with_source(command)

    @functools.wraps(sourced)
    def run(files: tuple[Path, ...], **others: Any) -> None:
        named = {name: others.pop(name) for name in ("station", "server", *FILE_PARAMETERS)}
        named |= {name: others.pop(name) or None for name in _DECISIONS}
        if files or given(named) or wait_s() is not None:
            sourced(files, **named, **others)
        else:
            command(None, **others)

    return run


def source_name(source: Source | SiteSource) -> str:
    """A title for a picture."""
    if isinstance(source, SiteSource):
        return f"{source.site.region}, {source.site.annual_mm:g} mm a year"
    if isinstance(source, FileSource) and source.station is None:
        return files_name(source.files)
    return f"Station {source.station}"


def _take_options(parameters: dict[str, Any]) -> dict[str, Any]:
    """Remove the options that only a FILE takes, and return those that were given."""
    return take_file_options(parameters) | given({name: parameters.pop(name) or None for name in _DECISIONS})


def _source(
    files: tuple[Path, ...], station: str | None, server: str | None, options: Mapping[str, Any]
) -> Source:
    if server is None:
        if not files:
            raise click.UsageError("give a FILE, or --station ID --server HOST:PORT")
        if wait_s() is not None:
            raise click.UsageError("--wait waits for a server, and a FILE needs none: leave it out")
        reading = {name: value for name, value in options.items() if name not in _DECISIONS}
        return FileSource(files, station, reading, options.get("approve", ()), options.get("reject", ()))
    if files:
        raise click.UsageError("give a FILE or --server, not both; `hyeto send` puts a file on a server")
    if decided := [name for name in _DECISIONS if name in options]:
        raise click.UsageError(
            f"--{decided[0]} is for a FILE. A server keeps its decisions: make one with "
            f"`hyeto review --station ID --{decided[0]} TIME --who NAME --why TEXT`"
        )
    if options:
        raise click.UsageError(
            f"{', '.join(map(option_name, options))} can be used only with a FILE. "
            "A station on a server has its own settings: see `hyeto stations`"
        )
    if station is None:
        raise click.UsageError("--server needs --station ID; `hyeto stations` lists them")
    return ServerSource(server, station)
