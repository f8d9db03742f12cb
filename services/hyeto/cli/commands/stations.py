"""The stations command: list, create, update, load from a table, retire, delete, and show odd readings."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click

from hyeto.cli.commands.station_effects import warning_of_effects
from hyeto.cli.help import Group
from hyeto.cli.options.files import FILE, check_outputs, given
from hyeto.cli.options.parameters import Number, Time, stacked
from hyeto.cli.options.server import connect, open_connection, server_options, who_option
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.terminal import counted, notice, progress_bar, warn
from hyeto.errors import HyetoError, InputError
from hyeto.formats.station_settings import parse_tip_changes, read_stations, tip_changes_text
from hyeto.queries.columns import columns_of
from hyeto.queries.station.odd_readings import OddReading, OddReadingsQuery
from hyeto.rain.minutes import from_minute, time_text
from hyeto.rain.station import Station, TipSize
from hyeto.rpc.client.loads import retire_station

_COLUMNS = columns_of(Station) | {"latitude": ".4f", "longitude": ".4f"}
_CHANGE_COLUMNS = {"station": "", "action": "", "setting": "", "before": "", "after": ""}
_CLEARABLE = {"position": ("latitude", "longitude"), "start": ("start_time",), "end": ("end_time",)}

_settings_options = stacked(
    click.option("--name", help="A name for people to read."),
    click.option("--latitude", type=Number(), help="Degrees north."),
    click.option("--longitude", type=Number(), help="Degrees east."),
    click.option(
        "--tip-mm", type=Number(), help="A tip's depth until the first change; 0.2 for a new station."
    ),
    click.option(
        "--tip-change",
        "new_sizes",
        metavar="TIME=MM",
        multiple=True,
        help="Tips after this time have this depth. The time of an earlier change corrects it.",
    ),
    click.option("--status-interval-min", type=int, help="Minutes between statuses; 60 for a new station."),
    click.option("--start", "start_time", type=Time(), help="The start of the period of operation."),
    click.option("--end", "end_time", type=Time(), help="The end of the period of operation."),
    click.option("--separation-min", type=int, help="Tips further apart are different events; 60 if new."),
    click.option("--min-tips", type=int, help="The fewest tips of an event; 2 for a new station."),
    click.option("--counter-bits", type=int, help="The width of a counter that wraps around; 0 for none."),
    click.option("--debounce-ms", type=int, help="A tip this soon after another is a bounce; 0 for none."),
)


@click.group(cls=Group, examples=["hyeto stations --server 127.0.0.1:50051"])
def stations() -> None:
    """Create, change, retire and delete stations. `hyeto stations --server HOST:PORT` lists them."""


@stations.command("list", examples=["hyeto stations list --output stations.csv --server 127.0.0.1:50051"])
@server_options()
@format_option()
def list_stations(server: str, output_format: str) -> None:
    """List the stations and their settings. `hyeto stations load` reads the CSV again."""
    with connect(server) as client:
        write_rows(
            (SimpleNamespace(**_cells(station)) for station in client.stations()), _COLUMNS, output_format
        )


@stations.command(
    examples=[
        (
            'hyeto stations create park --name "City park" --latitude 55.68 --longitude 12.57 --server '
            "127.0.0.1:50051"
        )
    ]
)
@click.argument("station", metavar="ID")
@server_options()
@_settings_options
def create(station: str, server: str, new_sizes: tuple[str, ...], **settings: Any) -> None:
    """Create a station."""
    new = Station(station, **given(settings))
    new = replace(new, tip_changes=_tip_changes(new, new_sizes, ()))
    with connect(server) as client:
        client.create_station(new)
    notice(f"Created station {station}.")


@stations.command(
    examples=["hyeto stations update park --tip-change 2021-05-01=0.1 --server 127.0.0.1:50051"]
)
@click.argument("station", metavar="ID")
@server_options()
@_settings_options
@click.option("--remove-tip-change", "removed", type=Time(), multiple=True, help="Take back this change.")
@click.option("--clear", type=click.Choice(list(_CLEARABLE)), multiple=True, help="Remove this setting.")
def update(
    station: str,
    server: str,
    new_sizes: tuple[str, ...],
    removed: tuple[datetime, ...],
    clear: tuple[str, ...],
    **settings: Any,
) -> None:
    """Change the settings that are given, and recompute the station's whole record."""
    changes = given(settings)
    cleared: dict[str, Any] = {field: None for name in clear for field in _CLEARABLE[name]}
    if not (changes or cleared or new_sizes or removed):
        raise click.UsageError("give a setting to change, such as --name or --tip-mm")
    if changes.keys() & cleared.keys():
        raise click.UsageError("a setting cannot be both given and cleared")
    with connect(server) as client:
        old = client.station(station)
        new = replace(old, **changes, **cleared, tip_changes=_tip_changes(old, new_sizes, removed))
        with warning_of_effects(server, [(old, new)]):
            client.update_station(new)
            notice(f"Updated station {station}.")
    if "tip_mm" in changes and new.tip_changes:
        warn([f"--tip-mm holds only until the change of {time_text(new.tip_changes[0].start_time)}"])


@stations.command(examples=["hyeto stations load stations.csv --dry-run --server 127.0.0.1:50051"])
@click.argument("table", metavar="CSV", type=FILE)
@server_options()
@click.option("--dry-run", is_flag=True, help="Check the table and list the changes, but make none.")
@format_option()
def load(table: Path, server: str, dry_run: bool, output_format: str) -> None:
    """Create and update stations from a table, and list the changes.

    A column that is left out keeps its values. Nothing changes unless every row is right.
    """
    check_outputs([table])
    with connect(server) as client:
        stored = {station.id: station for station in client.stations()}
        listed, warnings = read_stations(table, stored)
        warn(warnings)
        changed = [station for station in listed if station != stored.get(station.id)]
        updates = [(stored[each.id], each) for each in changed if each.id in stored and not dry_run]
        with warning_of_effects(server, updates), progress_bar() as bar:
            for done, station in enumerate(bar.track([] if dry_run else changed, description="Loading")):
                try:
                    (client.update_station if station.id in stored else client.create_station)(station)
                except HyetoError as error:
                    again = (
                        f". Loaded before it: {counted(done, 'station')}; it is safe to load the table again"
                    )
                    raise type(error)(f"at station {station.id}: {error}{again * bool(done)}") from None
    rows = [row for station in changed for row in _differences(stored.get(station.id), station)]
    write_rows(rows, _CHANGE_COLUMNS, output_format)
    new = sum(station.id not in stored for station in changed)
    outcome = f"{new:,} new, {len(changed) - new:,} updated and {len(listed) - len(changed):,} as before."
    notice(
        f"A dry run, so nothing has changed. It would give {outcome}" if dry_run else f"Stations: {outcome}"
    )


@stations.command(examples=["hyeto stations retire park --end 2024-01-01 --server 127.0.0.1:50051"])
@click.argument("station", metavar="ID")
@server_options()
@click.option("--end", type=Time(), help="When its operation ended; by default, with its last data.")
def retire(station: str, server: str, end: datetime | None) -> None:
    """End a station's operation. It keeps its history, is no longer silent, and raises no alert."""
    with open_connection(server) as connection:
        retired, data_end = retire_station(connection, station, end)
    end = from_minute(retired.operation.end_min)
    notice(
        f"Station {station} is retired from {time_text(end)}. "
        f"`hyeto stations update {station} --clear end` puts it back in operation."
    )
    if data_end and data_end > end:
        warn([f"its data goes on to {time_text(data_end)}, and that rain counts towards no statistic"])


@stations.command(examples=["hyeto stations delete park --confirm park --server 127.0.0.1:50051"])
@click.argument("station", metavar="ID")
@server_options()
@click.option("--confirm", metavar="ID", help="The station's id once more; otherwise you are asked for it.")
@who_option
def delete(station: str, server: str, confirm: str | None, who: str) -> None:
    """Remove a station with all its readings, events, decisions and loads. Only a backup brings it back."""
    with connect(server) as client:
        if confirm is None:
            client.station(station)
            notice(f"This deletes station {station} and all its data for good; `stations retire` keeps them.")
            try:
                confirm = click.prompt("Type the station's id to delete it", err=True)
            except click.Abort:
                raise InputError(f"nothing was deleted: confirm it, as with --confirm {station}") from None
        lapsed = client.delete_station(station, confirm=confirm or "", who=who)
    notice(f"Deleted station {station}. If its gauge sends again, that creates a new one.")
    if lapsed:
        warn([f"its rain had replaced {counted(lapsed, 'event')} of other stations: see `hyeto review`"])


@stations.command(examples=["hyeto stations faults roof --start 2015-01-01 --server 127.0.0.1:50051"])
@click.argument("station", metavar="ID")
@server_options()
@click.option("--start", type=Time(), help="Only readings after this time.")
@click.option("--end", type=Time(), help="Only readings up to this time.")
@format_option()
def faults(
    station: str, server: str, start: datetime | None, end: datetime | None, output_format: str
) -> None:
    """List counter restarts, and the readings that are set aside: glitches, bounces, tests, reset clocks."""
    with connect(server) as client:
        rows = client.ask(station, OddReadingsQuery(start, end)).rows
    write_rows(rows, columns_of(OddReading), output_format)
    totals = Counter(row.reason for row in rows)
    notice(", ".join(f"{reason}: {count:,}" for reason, count in totals.items()) or "No odd readings.")
    if totals["clock"]:
        notice("If the dates marked `clock` are right, give the station a --start, and they count.")


def _cells(station: Station) -> dict[str, Any]:
    return {**vars(station), "tip_changes": tip_changes_text(station.tip_changes)}


def _tip_changes(
    station: Station, added: tuple[str, ...], removed: tuple[datetime, ...]
) -> tuple[TipSize, ...]:
    sizes = {change.start_time: change for change in station.tip_changes}
    for time in removed:
        if sizes.pop(time, None) is None:
            held = tip_changes_text(station.tip_changes) or "none"
            raise InputError(f"station {station.id} has no tip change at {time_text(time)}; it has {held}")
    sizes |= {
        change.start_time: change for text in added for change in parse_tip_changes("--tip-change", text)
    }
    return tuple(sizes[time] for time in sorted(sizes))


def _differences(old: Station | None, new: Station) -> list[SimpleNamespace]:
    """One row for each setting that changes; for a new station, each that is not the default."""
    before, after = _cells(old or Station(new.id)), _cells(new)
    names = [name for name in after if before[name] != after[name]] or ["id"]
    return [
        SimpleNamespace(
            station=new.id,
            action="update" if old else "create",
            setting=name,
            before=before[name] if old else None,
            after=after[name],
        )
        for name in names
    ]
