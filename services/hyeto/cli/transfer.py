"""The commands that put files on a server: send and import.

Each has the server check everything before anything is kept, so that a fault anywhere changes nothing.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from hyeto.cli.files import FILE, file_options, files_name, given, read_stations
from hyeto.cli.parameters import stacked
from hyeto.cli.server import checked_address, connect, open_connection, server_options
from hyeto.cli.settings_check import check_gateway_alone, create_stations, unknown_stations
from hyeto.cli.terminal import counted, notice, progress_bar
from hyeto.errors import HyetoError, InputError
from hyeto.formats.station_data import StationData
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Readings

_STEP_READINGS = 20_000  # a full request

_files_and_server = stacked(
    click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True),
    click.option("--station", metavar="ID", help="Names the files' station, or picks one."),
    server_options(),
)


@click.command()
@_files_and_server
@click.option(
    "--stats-server",
    metavar="HOST:PORT",
    callback=checked_address,
    help="The stats service, which keeps the stations' settings, where --server is a gateway alone.",
)
@file_options
def send(
    files: tuple[Path, ...],
    station: str | None,
    server: str,
    wait_s: float | None,
    stats_server: str | None,
    **options: Any,
) -> None:
    """Send the files' readings to the gateway, and return once they are durable.

    A new station gets the files' settings. Sending a file again changes nothing, nor does one with a fault.
    """
    from hyeto.remote.periods import add_periods
    from hyeto.remote.sending import check_readings

    stations, stated = _read(files, station, options), given(options)
    if archived := next((data.station.id for data in stations if data.archive), None):
        raise InputError(
            f"station {archived} is in a KM2 archive, which holds events and no readings: use `hyeto import`"
        )
    with (
        connect(server, wait_s) as gateway,
        open_connection(server, wait_s) as gateway_connection,
        connect(stats_server or server, wait_s) as stats,
        open_connection(stats_server or server, wait_s) as stats_connection,
    ):
        with _saying("Nothing was sent"):
            if stats.serves_stats():
                unknown = unknown_stations(stats, stations, stated)
            else:
                check_gateway_alone(stations, stated)
                unknown = []
            for data in stations:
                add_periods(stats_connection, data.station.id, data.periods, validate_only=True)
            _in_steps(stations, "Checking", lambda name, step: check_readings(gateway_connection, name, step))
        with _saying("Some of it may be stored: the same command again completes it"):
            create_stations(stats, unknown, stated)
            # Time is called observed only once its rain is there, so that a break leaves no false dry spell.
            for data in stations:
                outages = [period for period in data.periods if period.kind != PeriodKind.COVERED]
                add_periods(stats_connection, data.station.id, outages)
            _in_steps(stations, f"Sending {files_name(files)}", gateway.send)
            for data in stations:
                covered = [period for period in data.periods if period.kind == PeriodKind.COVERED]
                add_periods(stats_connection, data.station.id, covered)
    for data in stations:
        notice(f"Station {data.station.id}: sent {counted(len(data.readings), 'reading')}{_periods(data)}.")


@click.command("import")
@_files_and_server
@click.option("--replace", is_flag=True, help="Replace imported events that overlap these and differ.")
@file_options
def import_archive(
    files: tuple[Path, ...],
    station: str | None,
    server: str,
    wait_s: float | None,
    replace: bool,
    **options: Any,
) -> None:
    """Load KM2 archives as they are. Importing one again changes nothing, nor does one with a fault."""
    from hyeto.remote.periods import add_periods

    stations, stated = _read(files, station, options), given(options)
    if tipped := next((data.station.id for data in stations if len(data.readings) or not data.archive), None):
        raise InputError(f"station {tipped} has readings, which are no KM2 events: use `hyeto send` for them")
    with connect(server, wait_s) as client, open_connection(server, wait_s) as connection:
        with _saying("Nothing was imported"):
            for data in stations:
                client.import_events(data.station.id, data.archive, replace, validate_only=True)
                add_periods(connection, data.station.id, data.periods, validate_only=True)
            unknown = unknown_stations(client, stations, stated)
        with _saying("Some of it may be stored: the same command again completes it"), progress_bar() as bar:
            create_stations(client, unknown, stated)
            for data in bar.track(stations, description=f"Importing {files_name(files)}"):
                new = client.import_events(data.station.id, data.archive, replace)
                add_periods(connection, data.station.id, data.periods)
                events = counted(len(data.archive), "event")
                notice(f"Station {data.station.id}: imported {events}, {new:,} new{_periods(data)}.")


def _read(files: Sequence[Path], station: str | None, options: Mapping[str, Any]) -> list[StationData]:
    """The server asks who states an outage, and why."""

    def signed(period: Period) -> Period:
        if period.kind in (PeriodKind.COVERED, PeriodKind.MISSING_DATA, PeriodKind.COUNTER_FAULT):
            return period
        return dataclasses.replace(period, who=period.who or "an outage list", why=period.why or "listed")

    return [
        dataclasses.replace(data, periods=[signed(period) for period in data.periods])
        for data in read_stations(files, station, options)
    ]


@contextmanager
def _saying(outcome: str) -> Iterator[None]:
    try:
        yield
    except HyetoError as error:
        raise type(error)(f"{str(error).rstrip('.')}. {outcome}") from None


def _in_steps(stations: Sequence[StationData], title: str, act: Callable[[str, Readings], object]) -> None:
    with progress_bar() as bar:
        task = bar.add_task(title, total=sum(len(data.readings) for data in stations))
        for data in stations:
            for start in range(0, len(data.readings), _STEP_READINGS):
                step = data.readings.where(slice(start, start + _STEP_READINGS))
                act(data.station.id, step)
                bar.advance(task, len(step))


def _periods(data: StationData) -> str:
    return f", and {counted(len(data.periods), 'period')}" if data.periods else ""
