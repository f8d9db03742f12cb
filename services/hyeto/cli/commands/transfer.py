"""The commands that put files on a server: send and import.

Each has the server check everything before anything is kept, so that a fault anywhere changes nothing.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from hyeto.cli.commands.transfer_checks import check_gateway_alone, check_stored_gauge, stored_stations
from hyeto.cli.commands.transfer_dry_run import show_dry_run, would_import, would_send
from hyeto.cli.help import command
from hyeto.cli.options.files import FILE, file_options, files_name, given, read_stations
from hyeto.cli.options.parameters import stacked
from hyeto.cli.options.server import checked_address, connect, open_connection, server_options, who_option
from hyeto.cli.terminal import counted, notice, progress_bar, warn
from hyeto.errors import HyetoError, InputError
from hyeto.formats.loading import OF_FILES, Loader, record_of
from hyeto.formats.station_data import StationData
from hyeto.rain.loads import LoadNotice
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Readings
from hyeto.rpc.client.loads import announced, import_load, record_load
from hyeto.rpc.client.periods import add_periods
from hyeto.rpc.client.sending import check_readings

_STEP_READINGS = 20_000  # a full request
_PARTLY_STORED = "Some of it may be stored: the same command again completes it"
_Request = Callable[[str, Readings], object]

_files_and_server = stacked(
    click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True),
    click.option("--station", metavar="ID", help="Names the files' station, or picks one."),
    server_options(),
    click.option(
        "--dry-run", is_flag=True, help="Say what would be stored and what it overlaps; store nothing."
    ),
    who_option,
)


@command(examples=["hyeto send tips.csv --station roof --server 127.0.0.1:50051"])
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
    dry_run: bool,
    who: str,
    stats_server: str | None,
    **options: Any,
) -> None:
    """Send the files' readings to the gateway, and return once they are durable.

    A new station gets the files' settings. Sending a file again changes nothing, nor does one with a fault.
    `hyeto loads withdraw` takes it back.
    """
    stations, stated = _read(files, station, options), given(options)
    if archived := next((data.station.id for data in stations if data.archive), None):
        raise InputError(
            f"station {archived} is in a KM2 archive, which holds events and no readings: use `hyeto import`"
        )
    with (
        connect(server) as gateway,
        open_connection(server) as gateway_connection,
        connect(stats_server or server) as stats,
        open_connection(stats_server or server) as stats_connection,
    ):
        with _adding_to_errors("Nothing was sent"):
            if with_stats := stats.serves_stats():
                stored = stored_stations(stats, stations, stated)
            else:
                check_gateway_alone(stations, stated)
                stored = {}
            loader = Loader(who, options.get("outages"))
            loads = [loader.load_of(data, stored.get(data.station.id)) for data in stations]
            with _steps(stations, "Checking") as in_steps:
                for _, data in loads:
                    add_periods(stats_connection, data.station.id, data.periods, validate_only=True)
                    in_steps(data, partial(check_readings, gateway_connection))
            for _, data in loads:
                warn(record_of(data, stored.get(data.station.id)).warnings())
            if dry_run:
                asked = stats_connection if with_stats else None
                show_dry_run(would_send(asked, *each, stored.get(each[0].load.station)) for each in loads)
            for own, data in loads:
                if data.station.id in stored and not options.get("merge"):
                    check_stored_gauge(stats_connection, own, data, stored[data.station.id])
            if dry_run:
                return
        with _adding_to_errors(_PARTLY_STORED), _steps(stations, f"Sending {files_name(files)}") as in_steps:
            for own, data in loads:
                station_id, known = data.station.id, own
                if with_stats:
                    known = _as_load(own, record_load(stats_connection, own).id)
                    if station_id not in stored:  # another sender may have created it meanwhile
                        stored_stations(stats, [data], stated)
                # Time is called observed only once its rain is there, so a break leaves no false dry spell.
                covered = [period for period in data.periods if period.kind == PeriodKind.COVERED]
                others = [period for period in data.periods if period.kind != PeriodKind.COVERED]
                with announced(gateway_connection, known):
                    add_periods(stats_connection, station_id, others, load=known.load.id)
                    in_steps(data, gateway.send)
                    add_periods(stats_connection, station_id, covered, load=known.load.id)
                sent = counted(len(data.readings), "reading")
                notice(f"Station {station_id}: sent {sent}{_periods(data)}. {_recorded(own, known)}")


@command("import", examples=["hyeto import rain.km2 --dry-run --server 127.0.0.1:50051"])
@_files_and_server
@click.option("--replace", is_flag=True, help="Replace imported events that overlap these and differ.")
@file_options
def import_archive(
    files: tuple[Path, ...],
    station: str | None,
    server: str,
    dry_run: bool,
    who: str,
    replace: bool,
    **options: Any,
) -> None:
    """Load KM2 archives as they are. Importing one again changes nothing, nor does one with a fault.

    `hyeto loads withdraw` takes it back.
    """
    stations, stated = _read(files, station, options), given(options)
    if tipped := next((data.station.id for data in stations if len(data.readings) or not data.archive), None):
        raise InputError(f"station {tipped} has readings, which are no KM2 events: use `hyeto send` for them")
    with connect(server) as client, open_connection(server) as connection:
        with _adding_to_errors("Nothing was imported"):
            loader = Loader(who, options.get("outages"))
            loads = [loader.load_of(data, None) for data in stations]
            trials = []
            for own, data in loads:
                trials.append(import_load(connection, own, data.archive, replace, validate_only=True))
                add_periods(connection, data.station.id, data.periods, validate_only=True)
            stored = stored_stations(client, stations, stated)
            if dry_run:
                show_dry_run(
                    would_import(connection, own, trial, data, stored.get(data.station.id))
                    for (own, data), trial in zip(loads, trials, strict=True)
                )
                return
        with _adding_to_errors(_PARTLY_STORED), progress_bar() as bar:
            for own, data in bar.track(loads, description=f"Importing {files_name(files)}"):
                done = import_load(connection, own, data.archive, replace)
                known = _as_load(own, done.load.id)
                if data.periods:
                    add_periods(connection, data.station.id, data.periods, load=known.load.id)
                    record_load(connection, _as_load(own, known.load.id, finished=True))
                events = f"{counted(len(data.archive), 'event')}, {done.new:,} new"
                events += f", replacing {done.replaced:,}" * bool(done.replaced)
                notice(
                    f"Station {data.station.id}: imported {events}{_periods(data)}. {_recorded(own, known)}"
                )


def _read(files: Sequence[Path], station: str | None, options: Mapping[str, Any]) -> list[StationData]:
    """The server asks who states an outage, and why."""

    def signed(period: Period) -> Period:
        if period.kind in OF_FILES:
            return period
        return dataclasses.replace(period, who=period.who or "an outage list", why=period.why or "listed")

    return [
        dataclasses.replace(data, periods=[signed(period) for period in data.periods])
        for data in read_stations(files, station, options)
    ]


@contextmanager
def _adding_to_errors(outcome: str) -> Iterator[None]:
    try:
        yield
    except HyetoError as error:
        raise type(error)(f"{str(error).rstrip('.')}. {outcome}") from None


@contextmanager
def _steps(stations: Sequence[StationData], title: str) -> Iterator[Callable[[StationData, _Request], None]]:
    """Gives a function that acts on a station's readings a request at a time, under one progress bar."""
    with progress_bar() as bar:
        task = bar.add_task(title, total=sum(len(data.readings) for data in stations))

        def in_steps(data: StationData, act: _Request) -> None:
            for start in range(0, len(data.readings), _STEP_READINGS):
                step = data.readings.where(slice(start, start + _STEP_READINGS))
                act(data.station.id, step)
                bar.advance(task, len(step))

        yield in_steps


def _as_load(own: LoadNotice, load_id: str, finished: bool = False) -> LoadNotice:
    return dataclasses.replace(own, load=dataclasses.replace(own.load, id=load_id, finished=finished))


def _recorded(own: LoadNotice, known: LoadNotice) -> str:
    return f"It {'is' if known.load.id == own.load.id else 'repeats'} load {known.load.id}."


def _periods(data: StationData) -> str:
    return f", and {counted(len(data.periods), 'period')}" if data.periods else ""
