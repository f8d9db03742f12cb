"""Taking a load back: its facts are deleted, and the station is rebuilt from the rest."""

from dataclasses import fields, replace
from datetime import datetime

from sqlalchemy import Connection, select, update

from hyeto.rain.loads import LoadKind, Withdrawal
from hyeto.rain.station import Station
from hyeto.store import schema
from hyeto.store.encoding import decode_station, encode_station
from hyeto.store.imports import holding_events, redo_imports
from hyeto.store.load_sources import remove_readings, sharing_sources
from hyeto.store.loads import (
    LoadRow,
    change_load,
    get_load,
    in_force,
    load_of,
    lock_loads,
    mark_withdrawn,
    unpack,
)
from hyeto.store.removal import erase, lock_for_removal
from hyeto.store.schema import loads, periods
from hyeto.store.settings import change_settings
from hyeto.store.statements import delete_rows
from hyeto.store.stations import load_summary
from hyeto.store.writer import Writer

# The loads keep a replay from bringing their rain back. Decisions hold again if the same rain comes again.
_KEPT = (loads, schema.load_sources, schema.reviews)
_SETTINGS = [field.name for field in fields(Station) if field.name != "id"]


def withdraw_load(writer: Writer, load_id: str, who: str, why: str, time: datetime) -> Withdrawal:
    connection = writer.connection
    station_id = get_load(connection, load_id).station
    lock_loads(connection, [station_id])
    row = get_load(connection, load_id)
    if row.withdrawn_us is not None:
        return Withdrawal(load_of(row))
    given = connection.scalar(
        select(loads.c.given_settings).where(in_force(station_id), loads.c.given_settings.is_not(None))
    )
    others = select(loads.c.number).where(in_force(station_id), loads.c.number != row.number)
    heir = connection.scalar(others.order_by(loads.c.number).limit(1))
    may_go = given is not None and heir is None and not _has_live_readings(connection, station_id)
    if may_go:
        lock_for_removal(connection, station_id)
    summary = load_summary(connection, station_id, lock=True)
    load = load_of(mark_withdrawn(connection, row, who, why, time))
    events, restored = redo_imports(connection, station_id) if row.kind == LoadKind.IMPORT else (0, 0)
    readings = remove_readings(connection, station_id, row.number)
    stated = _remove_periods(connection, station_id, unpack(row.period_ids))
    done = Withdrawal(load, readings, events, stated, restored, shared_with=_shared_with(connection, row))
    station = summary.station
    if may_go and station == decode_station(given or "") and _is_empty(connection, station_id):
        erase(writer, summary, keep=_KEPT)
        return replace(done, station_removed=True)
    if given is not None:
        station = _without_given(connection, station, decode_station(given), heir)
    reset = tuple(name for name in _SETTINGS if getattr(station, name) != getattr(summary.station, name))
    if reset or readings or events or restored or stated:
        change_settings(writer, summary.station, station)
    return replace(done, reset_settings=reset)


def _shared_with(connection: Connection, row: LoadRow) -> tuple[str, ...]:
    numbers = sharing_sources(connection, row.station, row.number)
    if row.kind == LoadKind.IMPORT:
        numbers |= holding_events(connection, row.station, unpack(row.event_digests))
    others = select(loads.c.number, loads.c.id).where(in_force(row.station)).order_by(loads.c.number)
    return tuple(id for number, id in connection.execute(others) if number in numbers)


def _remove_periods(connection: Connection, station: str, ids: set[int]) -> int:
    """Those that neither a person nor another load has stated too."""
    ids &= set(connection.scalars(select(periods.c.id).where(periods.c.station == station, periods.c.loaded)))
    for listed in (
        connection.scalars(select(loads.c.period_ids).where(in_force(station))).all() if ids else ()
    ):
        ids -= unpack(listed)
    delete_rows(connection, periods, ("station", "id"), [(station, id) for id in ids])
    return len(ids)


def _without_given(connection: Connection, station: Station, given: Station, heir: int | None) -> Station:
    """A setting that a load gave the new station goes when no load has it, unless a person changed it."""
    default = Station(station.id)
    wanted = select(loads.c.settings).where(in_force(station.id)).distinct()
    others = list(map(decode_station, connection.scalars(wanted)))
    lapsed = {
        name: getattr(default, name)
        for name in _SETTINGS
        if all(getattr(other, name) != getattr(given, name) for other in others)
    }
    if heir is not None:
        connection.execute(update(loads).where(in_force(station.id)), {"given_settings": None})
        change_load(connection, heir, given_settings=encode_station(replace(given, **lapsed)))
    changed = {name for name in _SETTINGS if getattr(station, name) != getattr(given, name)}
    if changed & {"latitude", "longitude"}:
        changed |= {"latitude", "longitude"}
    return replace(station, **{name: value for name, value in lapsed.items() if name not in changed})


def _has_live_readings(connection: Connection, station: str) -> bool:
    readings = schema.readings.c
    live = select(readings.kind).where(readings.station == station, readings.source == 0).limit(1)
    return connection.execute(live).first() is not None


def _is_empty(connection: Connection, station: str) -> bool:
    in_use = [
        select(schema.readings.c.kind).where(schema.readings.c.station == station),
        select(schema.archive.c.start_min).where(schema.archive.c.station == station),
        select(periods.c.id).where(periods.c.station == station, periods.c.removed_us.is_(None)),
    ]
    return all(connection.execute(statement.limit(1)).first() is None for statement in in_use)
