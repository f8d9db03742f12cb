"""A station's stored readings."""

from dataclasses import dataclass
from functools import cache
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import CompoundSelect, Connection, CursorResult, bindparam, select, union_all, update

from hyeto.rain.minutes import ALL_TIME, MINUTE_US, Span
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.store.rows import insert_rows
from hyeto.store.schema import readings as table

_ALL_KINDS = tuple(Kind)
_SELECT = select(*(table.c[name] for name in Reading._fields)).where(table.c.station == bindparam("station"))
_WITHIN = _SELECT.where(
    table.c.kind.in_(bindparam("kinds", expanding=True)),
    table.c.time_us > bindparam("after_us"),
    table.c.time_us <= bindparam("until_us"),
)
_RAISE = update(table).where(*(column == bindparam(f"at_{column.name}") for column in table.primary_key))


class Merged(NamedTuple):
    """`changed` holds the readings that are new, and the stored ones that a repeat has raised."""

    changed: Readings
    taken: int
    conflicts: int


@dataclass(frozen=True)
class StoredReadings:
    connection: Connection
    station: str

    def within(self, span: Span, kinds: tuple[Kind, ...] = _ALL_KINDS) -> Readings:
        """Those whose minute lies in the span."""
        bounds = {"after_us": span.start_min * MINUTE_US, "until_us": span.end_min * MINUTE_US}
        values = {"station": self.station, "kinds": [int(kind) for kind in kinds], **bounds}
        return _readings(self.connection.execute(_WITHIN, values))

    def until(self, minute: int, kinds: tuple[Kind, ...] = _ALL_KINDS, count: int = 1) -> Readings:
        """The last few of each kind, up to and including a minute."""
        return self._nearest(_neighbours(kinds, count, later=False), minute)

    def after(self, minute: int, kinds: tuple[Kind, ...] = _ALL_KINDS, count: int = 1) -> Readings:
        """The first few of each kind after a minute."""
        return self._nearest(_neighbours(kinds, count, later=True), minute)

    def earliest(self) -> Readings:
        return self.after(ALL_TIME.start_min)

    def latest(self) -> Readings:
        return self.until(ALL_TIME.end_min)

    def merge(self, batch: Readings) -> Merged:
        """Store a batch by the rule of `Readings`: the larger count and any true flag win."""
        minute = batch.minute
        stored = self.within(Span(int(minute[0]) - 1, int(minute[-1])))
        if not len(stored):
            self._insert(batch)
            return Merged(batch, len(batch), 0)
        known = {old[:3]: old for old in stored}
        new = np.zeros(len(batch), dtype=np.bool_)
        changed = new.copy()
        raised: list[dict[str, object]] = []
        conflicts = 0
        for at, reading in enumerate(batch):
            old = known.get(reading[:3])
            if old is None:
                new[at] = changed[at] = True
            elif old != reading:
                conflicts += 1
                best = tuple(map(max, old[3:], reading[3:]))
                if best != old[3:]:
                    key = {"at_kind": old.kind, "at_time_us": old.time_us, "at_sequence": old.sequence}
                    content = dict(zip(Reading._fields[3:], best, strict=True))
                    raised.append({"at_station": self.station, **key, **content})
                    changed[at] = True
        self._insert(batch.where(new))
        if raised:
            self.connection.execute(_RAISE, raised)
        return Merged(batch.where(changed), int(new.sum()), conflicts)

    def _insert(self, new: Readings) -> None:
        # Flags go as 0 and 1, which both databases take, and sqlite3 binds without looking for an adapter.
        columns = np.stack(
            (new.kind, new.time_us, new.sequence, new.value, new.fault, new.heater, new.interval_min)
        )
        insert_rows(self.connection, table, list(zip(repeat(self.station), *columns.tolist())))

    def _nearest(self, statement: CompoundSelect[Any], minute: int) -> Readings:
        values = {"station": self.station, "edge_us": minute * MINUTE_US}
        return _readings(self.connection.execute(statement, values))


@cache
def _neighbours(kinds: tuple[Kind, ...], count: int, later: bool) -> CompoundSelect[Any]:
    time, sequence = table.c.time_us, table.c.sequence
    if later:
        nearest = _SELECT.where(time > bindparam("edge_us")).order_by(time, sequence)
    else:
        nearest = _SELECT.where(time <= bindparam("edge_us")).order_by(time.desc(), sequence.desc())
    return union_all(
        *(select(nearest.where(table.c.kind == int(kind)).limit(count).subquery()) for kind in kinds)
    )


def _readings(result: CursorResult[Any]) -> Readings:
    """Reads the driver's own tuples, as a backfill has too many for a Row each."""
    with result:
        flat = np.fromiter(chain.from_iterable(result.cursor.fetchall()), dtype=np.int64)
    return Readings.from_columns(*flat.reshape(-1, len(Reading._fields)).T)
