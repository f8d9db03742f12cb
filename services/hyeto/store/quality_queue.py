"""The queue of neighbour checks: from the time that writes have marked, to the stations that it concerns."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from sqlalchemy import Connection, func, insert, select, update

from hyeto.rain.deviation import CANDIDATES, MAX_KM, day_edges, day_end
from hyeto.rain.minutes import ALL_TIME, Span, minute_of
from hyeto.rain.neighbours import Position, points_km, position_of
from hyeto.rain.station import Station
from hyeto.store.database import Database
from hyeto.store.rows import insert_rows
from hyeto.store.schema import checks, neighbourhoods, stations
from hyeto.store.statements import delete_rows
from hyeto.store.stations import list_stations

_CLAIMED_AT_ONCE = 5000

Candidates = Mapping[str, tuple[str, ...]]


def queue_checks(database: Database) -> None:
    """Turn each change that reaches a finished day into checks of its station and the neighbours."""
    with database.reading() as connection:
        due = _due(connection)
    if not due:
        return
    with database.writing() as connection:
        marked = select(stations.c.id, stations.c.unchecked_from_min, stations.c.unchecked_to_min)
        marked = marked.where(stations.c.id.in_(due), stations.c.unchecked_from_min.is_not(None))
        lock_queue(connection)
        claimed = {
            id: Span(start, end)
            for id, start, end in connection.execute(marked.order_by(stations.c.id).with_for_update())
        }
        cleared = {"unchecked_from_min": None, "unchecked_to_min": None}
        connection.execute(update(stations).where(stations.c.id.in_(claimed)), cleared)
        candidates = _all_candidates(list_stations(connection, "", None))
        work = {(id, ALL_TIME) for id in _update_neighbourhoods(connection, candidates)}
        for id, near in candidates.items():
            work |= {(id, claimed[other]) for other in (id, *near) if other in claimed}
        # Stations that lie together are checked together, and so share the reading of their neighbours.
        places = {id: place for place, id in enumerate(candidates)}
        in_turn = sorted(work, key=lambda check: (places.get(check[0], -1), check))
        if in_turn:
            connection.execute(insert(checks), [{"station": id, **span._asdict()} for id, span in in_turn])


def follow_stations(connection: Connection) -> None:
    """Queue a check of each station whose neighbours have changed. The caller holds the queue's lock."""
    changed = _update_neighbourhoods(connection, _all_candidates(list_stations(connection, "", None)))
    if changed:
        connection.execute(insert(checks), [{"station": id, **ALL_TIME._asdict()} for id in sorted(changed)])


def stored_candidates(connection: Connection, station_ids: Iterable[str] | None = None) -> Candidates:
    """The stations that each is compared with, nearest first."""
    statement = select(neighbourhoods)
    if station_ids is not None:
        statement = statement.where(neighbourhoods.c.station.in_(station_ids))
    return {row.station: tuple(json.loads(row.candidates)) for row in connection.execute(statement)}


def lock_queue(connection: Connection) -> None:
    """One process at a time changes the queue. On SQLite a write has the whole database already."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"LOCK TABLE {checks.name} IN EXCLUSIVE MODE")


def _due(connection: Connection) -> list[str]:
    """Most marks lie within a day that no station has finished, and those stay in the database."""
    marks = (stations.c.unchecked_from_min, stations.c.unchecked_to_min, stations.c.last_reading_us)
    from_min, to_min, last_reading_us = marks
    marked = from_min.is_not(None)
    latest_min, latest_us = connection.execute(
        select(func.max(to_min), func.max(last_reading_us)).where(marked)
    ).one()
    if latest_min is None:
        return []
    latest_min = max(latest_min, minute_of(latest_us or 0))
    # No day ends between that edge and the latest minute.
    edge_min = int(day_edges(Span(latest_min, latest_min + 1))[0])
    statement = select(stations.c.id, *marks).where(
        marked, (from_min <= edge_min) | last_reading_us.is_(None)
    )
    return [
        id
        for id, start, end, last_us in connection.execute(statement)
        if last_us is None or start == ALL_TIME.start_min or day_end(start) <= max(end, minute_of(last_us))
    ][:_CLAIMED_AT_ONCE]


def _update_neighbourhoods(connection: Connection, candidates: Candidates) -> list[str]:
    """Returns the stations whose candidates have changed."""
    before = stored_candidates(connection)
    changed = [id for id in {*before, *candidates} if before.get(id) != candidates.get(id)]
    delete_rows(connection, neighbourhoods, ["station"], [(id,) for id in changed if id in before])
    insert_rows(
        connection, neighbourhoods, [(id, json.dumps(candidates[id])) for id in changed if id in candidates]
    )
    return changed


def _all_candidates(every: Sequence[Station]) -> Candidates:
    """A simulated station is no neighbour of a real one, nor the reverse."""
    found: dict[str, tuple[str, ...]] = {}
    for simulated in (False, True):
        placed = ((station.id, position_of(station)) for station in every if station.simulated == simulated)
        found |= _candidates(tuple((id, position) for id, position in placed if position))
    return found


@lru_cache(maxsize=2)
def _candidates(placed: tuple[tuple[str, Position], ...]) -> Candidates:
    """For each station that has any, in an order that keeps near stations together."""
    if len(placed) < 2:
        return {}
    from scipy.spatial import KDTree  # slow to import, and not needed where stations have no positions

    points = points_km([position for _, position in placed])
    tree = KDTree(points)
    _, found = tree.query(points, list(range(1, CANDIDATES + 2)), distance_upper_bound=MAX_KM)
    nearest = np.asarray(found).tolist()
    ids = [id for id, _ in placed]
    near = {
        ids[at]: tuple(ids[other] for other in nearest[at] if other not in (at, len(ids)))[:CANDIDATES]
        for at in tree.indices.tolist()
    }
    return {id: others for id, others in near.items() if others}
