"""The sweep that keeps the deviant days, and so the `d` flags, equal to what the facts give."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection, delete, exists, select

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.deviation import CANDIDATES, Deviation, daily_depths, day_edges, deviations
from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, clip, minute_text, union
from hyeto.rain.record import Record
from hyeto.store import schema
from hyeto.store.quality_queue import lock_queue, queue_checks, stored_candidates
from hyeto.store.record import StoredRecord
from hyeto.store.rows import insert_rows
from hyeto.store.stations import load_station, load_summary
from hyeto.store.store import Store

DRY_WARNING_MIN = 30 * DAY_MIN  # how long a warning lasts if no rain ends it; this project's choice
# A share ends at either bound, so that it takes a second or so, and a service that is stopped need not wait.
_STATIONS_AT_ONCE = 250
_DAYS_AT_ONCE = 10_000
_DAYS = schema.deviations


class _Gauges:
    """The stations in one snapshot. A station's days are read once, however many it is a neighbour of."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._records: dict[str, Record] = {}
        self._depths: dict[tuple[str, int, int], Floats] = {}
        self.days_read = 0

    def record(self, id: str) -> Record:
        if id not in self._records:
            summary = load_summary(self._connection, id)
            # As at the dawn of time, since what is stored must not depend on the clock.
            self._records[id] = StoredRecord(self._connection, summary, ALL_TIME.start_min)
        return self._records[id]

    def depths(self, id: str, edges: Ints) -> Floats:
        key = (id, int(edges[0]), int(edges[-1]))
        if key not in self._depths:
            self._depths[key] = daily_depths(self.record(id), edges)
            self.days_read += len(edges) - 1
        return self._depths[key]


def check_neighbours(store: Store) -> int:
    """Do a share of the waiting checks, and count the stations checked. Several processes may at once."""
    queue_checks(store.database)
    with store.database.reading() as connection:
        waiting = _waiting(connection)
        if not waiting:
            return 0

        gauges, candidates = _Gauges(connection), stored_candidates(connection, waiting)
        changes = {}
        for id, spans in waiting.items():
            changes[id] = _changes(connection, id, candidates.get(id, ()), list(spans.values()), gauges)
            if gauges.days_read >= _DAYS_AT_ONCE:
                break
    if same := [list(waiting[id]) for id, (gone, new) in changes.items() if not gone and not new]:
        with store.database.writing() as connection:
            _take(connection, same)
    for id, (gone, new) in changes.items():
        if gone or new:
            _save(store, id, list(waiting[id]), gone, new)
    return len(changes)


def load_deviations(connection: Connection, station_id: str, within: Span = ALL_TIME) -> list[Deviation]:
    statement = select(_DAYS).where(
        _DAYS.c.station == station_id, _DAYS.c.start_min < within.end_min, _DAYS.c.end_min > within.start_min
    )
    return [
        Deviation(Span(row.start_min, row.end_min), row.depth_mm, row.expected_mm)
        for row in connection.execute(statement.order_by(_DAYS.c.start_min))
    ]


def dry_gauges(store: Store, now_min: int) -> dict[str, str]:
    """A warning for each gauge that has had no event since a day on which its neighbours were wet."""
    rained = exists().where(
        schema.events.c.station == _DAYS.c.station, schema.events.c.start_min >= _DAYS.c.start_min
    )
    statement = select(_DAYS).where(
        _DAYS.c.end_min > now_min - DRY_WARNING_MIN, _DAYS.c.depth_mm < _DAYS.c.expected_mm, ~rained
    )
    days = defaultdict(list)
    with store.database.reading() as connection:
        for row in connection.execute(statement.order_by(_DAYS.c.start_min)):
            days[row.station].append(row)
    return {
        station: f"no rain since {minute_text(rows[0].start_min)}, while each of its nearest gauges had "
        f"{sum(row.expected_mm for row in rows):.1f} mm or more: is the funnel blocked?"
        for station, rows in days.items()
    }


def _waiting(connection: Connection) -> dict[str, dict[int, Span]]:
    """All the checks, by id, of the stations that have waited longest."""
    checks = schema.checks
    # A station has a check for its own change, for a change of neighbours, and for each neighbour's change.
    oldest = select(checks.c.station).order_by(checks.c.id).limit(_STATIONS_AT_ONCE * (2 + CANDIDATES))
    first = list(dict.fromkeys(connection.scalars(oldest)))[:_STATIONS_AT_ONCE]
    waiting: dict[str, dict[int, Span]] = defaultdict(dict)
    if first:
        for row in connection.execute(
            select(checks).where(checks.c.station.in_(first)).order_by(checks.c.id)
        ):
            waiting[row.station][row.id] = Span(row.start_min, row.end_min)
    return waiting


def _changes(
    connection: Connection,
    station_id: str,
    candidates: Sequence[str],
    spans: Sequence[Span],
    gauges: _Gauges,
) -> tuple[set[Deviation], set[Deviation]]:
    """The stored days that no longer hold, and the new ones."""
    old: set[Deviation] = set()
    new: set[Deviation] = set()
    extent = gauges.record(station_id).extent
    if extent and extent.end_min - extent.start_min < DAY_MIN // 2:
        extent = None  # a new gauge has worked through no day, so nothing of it need be read
    for span in union(Span(start - 1, end + 1) for start, end in spans):
        old.update(load_deviations(connection, station_id, span))
        # The day in which the record starts or ends may overlap the span where the record itself does not.
        days = [Span(extent.start_min - 2 * DAY_MIN, extent.end_min + 2 * DAY_MIN)] if extent else []
        for edges in map(day_edges, clip(days, span)):
            own_mm = gauges.depths(station_id, edges)
            if not np.isnan(own_mm).all():
                new.update(deviations(edges, own_mm, [gauges.depths(other, edges) for other in candidates]))
    return old - new, new - old


def _take(connection: Connection, check_ids: Sequence[list[int]]) -> bool:
    """Removes each station's checks, and says whether there were any to remove.

    Where another process has taken some of them, this one's result may be out of date, so the rest stay.
    """
    lock_queue(connection)
    column = schema.checks.c.id
    left = set(connection.scalars(select(column).where(column.in_([id for ids in check_ids for id in ids]))))
    taken = [id for ids in check_ids if left.issuperset(ids) for id in ids]
    connection.execute(delete(schema.checks).where(column.in_(taken)))
    return bool(taken)


def _save(
    store: Store, station_id: str, check_ids: list[int], gone: set[Deviation], new: set[Deviation]
) -> None:
    with store.writer() as writer:
        connection = writer.connection
        if not _take(connection, [check_ids]):
            return
        station = load_station(connection, station_id, lock=True)
        starts = [day.span.start_min for day in gone]
        connection.execute(delete(_DAYS).where(_DAYS.c.station == station_id, _DAYS.c.start_min.in_(starts)))
        insert_rows(connection, _DAYS, [(station_id, *day.span, *day[1:]) for day in sorted(new)])
        before, after = ({(day.span, day.wet_alone) for day in days} for days in (gone, new))
        writer.recompute(station, sorted({span for span, _ in before ^ after}))
