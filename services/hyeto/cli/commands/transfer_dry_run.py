"""What `send --dry-run` and `import --dry-run` say: what would be stored, and what it would overlap."""

from collections.abc import Iterable, Iterator

import click

from hyeto.cli.commands.transfer_checks import stored_overlap
from hyeto.cli.terminal import counted, notice, printable
from hyeto.errors import ForbiddenError
from hyeto.formats.station_data import StationData
from hyeto.rain.loads import Imported, Load, LoadNotice
from hyeto.rain.minutes import between, time_text
from hyeto.rain.station import Station
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.client.loads import list_loads, record_load

_LOADS_NAMED = 5


def show_dry_run(stations: Iterable[Iterable[str]]) -> None:
    for heading, *lines in stations:
        click.echo("\n  ".join(map(printable, (heading, *lines))))
    notice("A dry run, so nothing has changed.")


def would_send(
    stats: Connection | None, own: LoadNotice, data: StationData, stored: Station | None
) -> Iterator[str]:
    yield _heading("send", counted(own.load.readings, "reading"), own.load, data)
    if stats is None:
        yield "A gateway alone cannot tell what this overlaps: add --stats-server HOST:PORT."
    else:
        yield from _effect(stats, own.load, record_load(stats, own, validate_only=True), data, stored)


def would_import(
    stats: Connection, own: LoadNotice, done: Imported, data: StationData, stored: Station | None
) -> Iterator[str]:
    yield _heading("import", f"{counted(own.load.events, 'event')} ({done.new:,} new)", own.load, data)
    if done.replaced:
        yield f"It would replace {counted(done.replaced, 'imported event')} with {done.replaced_mm:,.1f} mm."
    yield from _effect(stats, own.load, done.load, data, stored)


def _named(load: Load) -> str:
    files = ", ".join(file.name for file in load.files[:2]) + ", …" * (len(load.files) > 2)
    time = time_text(load.time.replace(microsecond=0)) if load.time else ""
    told = ", ".join(filter(None, (files, load.who, time)))
    return f"load {load.id}" + f" ({told})" * bool(told)


def _heading(verb: str, what: str, load: Load, data: StationData) -> str:
    periods = f" and {counted(len(data.periods), 'period')}" * bool(data.periods)
    when = f" from {between(load.start_time, load.end_time)}" if load.start_time else ""
    return f"Station {load.station}: would {verb} {what}{periods}, with {load.depth_mm:,.1f} mm{when}."


def _effect(
    stats: Connection, load: Load, recorded: Load, data: StationData, stored: Station | None
) -> Iterator[str]:
    if stored is None:
        size = f", with tips of {data.station.tip_mm:g} mm" * (not data.archive)
        yield f"The station is new, and would be created{size}."
    elif recorded.id != load.id:
        outcome = "nothing would change" if recorded.finished else "it would complete that load"
        yield f"It is the same as {_named(recorded)}, so {outcome}."
    else:
        try:
            yield from _overlaps(stats, load, data, stored)
        except ForbiddenError:
            yield "To see what this overlaps, use a token that also has the role read."


def _overlaps(stats: Connection, load: Load, data: StationData, stored: Station) -> Iterator[str]:
    if both := stored_overlap(stats, data, stored):
        yield (
            f"It overlaps {both.minutes / 60:,.1f} hours that the station has observed, from {both.span}. "
            f"There it has {both.file_mm:,.1f} mm, and the station {both.stored_mm:,.1f} mm."
        )
    else:
        yield "It overlaps no time that the station has observed."
    span = between(load.start_time, load.end_time)
    met = [
        other
        for other in list_loads(stats, stored.id)
        if not other.withdrawn_time and between(other.start_time, other.end_time).overlaps(span)
    ]
    yield from (f"It shares time with {_named(other)}." for other in met[-_LOADS_NAMED:])
    if earlier := met[:-_LOADS_NAMED]:
        yield f"It also shares time with {counted(len(earlier), 'earlier load')}."
