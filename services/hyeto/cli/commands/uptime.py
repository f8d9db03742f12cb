"""`hyeto uptime` and `hyeto network`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from types import SimpleNamespace

import click

from hyeto.cli.help import command
from hyeto.cli.options.parameters import EnumChoice, Time
from hyeto.cli.options.server import open_connection, server_options
from hyeto.cli.options.source import FileSource, ServerSource, Source, with_source_or_network
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice, warn
from hyeto.queries.answer import Answer
from hyeto.queries.columns import columns_of
from hyeto.queries.network.station_state import DEFAULT_DAYS, MAX_DAYS, GaugeState, StationState
from hyeto.queries.network.uptime import LOST_MINUTES, CalendarUnit, NetworkUptime, UptimeQuery, UptimeRow
from hyeto.queries.station.outages import OutageRow, OutagesQuery
from hyeto.rain.minutes import time_text, to_minute

_UPTIME_COLUMNS = columns_of(UptimeRow)
_NOT_IN_A_TABLE = ("latitude", "longitude", "dry_warning", "simulated")


@dataclass(frozen=True)
class _StationOutage:
    station: str
    start_time: datetime
    end_time: datetime
    duration_min: int
    cause: str


@command(
    examples=["hyeto uptime rain.km2", "hyeto uptime --by month --start 2015-01-01 --server 127.0.0.1:50051"]
)
@with_source_or_network
@click.option(
    "--by", type=EnumChoice(CalendarUnit), default="year", help="What one row covers, by the calendar in UTC."
)
@click.option("--start", type=Time(), help="Only the time after this.")
@click.option("--end", type=Time(), help="Only the time up to this.")
@click.option("--each", is_flag=True, help="Give each station's rows, and not the network's.")
@click.option("--list-outages", is_flag=True, help="List the outages in that time, with their causes.")
@format_option()
def uptime(
    source: Source,
    by: CalendarUnit,
    start: datetime | None,
    end: datetime | None,
    each: bool,
    list_outages: bool,
    output_format: str,
) -> None:
    """Give the uptime and rain of a FILE, a station or a network.

    A server with no --station, or a FILE of several stations, is a network.
    """
    query = UptimeQuery(by, start, end)
    if list_outages:
        write_rows(list(_outages(source, query)), columns_of(_StationOutage), output_format)
        return
    answers = (
        _ask_server(source, query, each)
        if isinstance(source, ServerSource)
        else [one.ask(query) for one in source.each()]
    )
    rows: Sequence[UptimeRow] = [row for answer in answers for row in answer.rows]
    if len(answers) > 1 and not each:
        network = NetworkUptime(query.by)
        network.add(rows)
        rows = network.rows()
    write_rows(
        rows, _columns_with_values(rows) if output_format == "table" else _UPTIME_COLUMNS, output_format
    )
    if not rows:
        notice("No station was in operation in that time.")
    warn(warning for answer in answers for warning in answer.warnings)


@command("network", examples=["hyeto network --state silent --server 127.0.0.1:50051"])
@server_options()
@click.option(
    "--days", type=click.IntRange(1, MAX_DAYS), default=DEFAULT_DAYS, help="How far back uptime reaches."
)
@click.option(
    "--state",
    "states",
    type=EnumChoice(GaugeState),
    multiple=True,
    help="Only the stations in this state; may be repeated.",
)
@format_option()
def network_state(server: str, days: int, states: tuple[GaugeState, ...], output_format: str) -> None:
    """List what each station is doing now."""
    from hyeto.rpc.client.station_states import station_states

    with open_connection(server) as connection:
        network = station_states(connection, days)
    rows = [row for row in network.stations if not states or row.state in states]
    columns = columns_of(StationState, also=() if output_format == "table" else _NOT_IN_A_TABLE)
    write_rows(map(_with_known_rain, rows), columns, output_format)
    counts = Counter(row.state for row in network.stations)
    summary = "".join(f", {counts[s]:,} {s.replace('_', ' ')}" for s in GaugeState if counts[s])
    now = time_text(network.time.replace(microsecond=0))
    notice(f"At {now}: {counted(len(network.stations), 'station')}{summary}.")
    warn(f"station {row.station}: {row.dry_warning}" for row in rows if row.dry_warning)


def _with_known_rain(row: StationState) -> SimpleNamespace:
    rain = {"rain_hour_mm": row.known_hour_mm, "rain_day_mm": row.known_day_mm}
    return SimpleNamespace(**vars(row) | rain)


def _ask_server(source: ServerSource, query: UptimeQuery, each: bool) -> list[Answer[UptimeRow]]:
    from hyeto.rpc.client import station_states
    from hyeto.rpc.client.ask import ask

    with open_connection(source.server) as connection:
        ids = [source.station]
        if each and not source.station:
            ids = [row.station for row in station_states.station_states(connection, 1).stations]
        return [ask(connection, id, query) for id in ids]


def _outages(source: Source, query: UptimeQuery) -> Iterator[_StationOutage]:
    whole, listing = replace(query, by=CalendarUnit.ALL), OutagesQuery()
    if isinstance(source, FileSource):
        for record in source.records():
            answer = whole.run(record)
            warn(answer.warnings)
            for row in answer.rows:
                yield from _within(row, listing.run(record).rows)
        return
    from hyeto.rpc.client.ask import ask

    answers = _ask_server(source, whole, each=True)
    warn(warning for answer in answers for warning in answer.warnings)
    rows = [row for answer in answers for row in answer.rows if row.outages]
    with open_connection(source.server) as connection:
        for row in rows:
            yield from _within(row, ask(connection, row.station, listing).rows)


def _within(row: UptimeRow, outages: Sequence[OutageRow]) -> Iterator[_StationOutage]:
    """Cut to the time that the row counts, so that their minutes add up to what it lost."""
    for outage in outages:
        start, end = (
            max(outage.start_time, row.start_time),
            min(outage.end_time or row.end_time, row.end_time),
        )
        if start < end:
            yield _StationOutage(row.station, start, end, to_minute(end) - to_minute(start), outage.cause)


def _columns_with_values(rows: Sequence[UptimeRow]) -> dict[str, str]:
    """A table has no room for the causes that cost no time."""
    idle = {name for name in LOST_MINUTES if not any(getattr(row, name) for row in rows)}
    idle.add("stations" if rows and rows[0].station else "station")
    return {name: style for name, style in _UPTIME_COLUMNS.items() if name not in idle}
