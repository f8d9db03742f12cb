"""The stored steps of counters and running totals, and keeping them equal to what the readings give.

A counter may stand still for months, so its rules look at its changes, which are kept, and not its readings.
"""

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.counter_changes import CounterChanges, Scale, changes_of
from hyeto.rain.counter_glitches import LONGEST_GLITCH
from hyeto.rain.counters import COUNTER_REACH, CounterSteps, counter_steps
from hyeto.rain.minutes import MINUTE_US, Span, minute_of
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.station import Station
from hyeto.store import schema
from hyeto.store.statements import Lookup, Row, replacer
from hyeto.store.steps import Step

# A row holds the columns of `CounterChanges`, and then those of `CounterSteps`.
_CHANGE, _STEP = slice(6), slice(6, 13)
_NUMBER = np.dtype("<i8")
_FROM = "SELECT time_us, step FROM counter_steps WHERE station = :station AND kind = :kind"
_BEFORE = f"SELECT * FROM ({_FROM} AND time_us <= :after ORDER BY 1 DESC LIMIT :earlier) AS earlier"
_AFTER = f"SELECT * FROM ({_FROM} AND time_us > :until ORDER BY 1 LIMIT :later) AS later"
_AROUND = Lookup(
    f"{_BEFORE} UNION ALL {_FROM} AND time_us > :after AND time_us <= :until UNION ALL {_AFTER}",
    *("kind", "after", "until", "earlier", "later"),
)
_replace = replacer(schema.counter_steps)


def steps_in(station: str, kind: Kind, span: Span) -> Step[CounterSteps]:
    """Those of a span, and the next few, whose rain may have fallen in it."""
    edges_us = span.start_min * MINUTE_US, span.end_min * MINUTE_US
    rows = _table((yield from _AROUND(station, kind, *edges_us, 0, LONGEST_GLITCH + 1)))
    return CounterSteps(*rows[:, _STEP].T)


def update_steps(
    station: Station, kind: Kind, readings: Readings, after_us: int, until_us: int
) -> Step[list[Span]]:
    """Take in the changes of some time, from readings that decide them. Returns where the rain changed."""
    scale = Scale.of(station, kind)
    changes = changes_of(readings.time_us, readings.value, scale).table()
    changes = changes[slice(*changes[:, 0].searchsorted((after_us, until_us), "right"))]
    old = _table((yield from _AROUND(station.id, kind, after_us, until_us, 0, 0)))
    if np.array_equal(old[:, _CHANGE], changes):
        return []
    later = earlier = 2 * COUNTER_REACH
    while True:
        old = _table((yield from _AROUND(station.id, kind, after_us, until_us, earlier, later)))
        start, end = old[:, 0].searchsorted((after_us, until_us), "right").tolist()
        # The rows at the far ends only serve to decide the others.
        first, spare = COUNTER_REACH * (start == earlier), COUNTER_REACH * (len(old) - end == later)
        joined = np.concatenate((old[:start, _CHANGE], changes, old[end:, _CHANGE]))
        owed = (first - 1, int(old[first - 1, -1])) if first else (0, 0)
        new = np.hstack((joined, counter_steps(CounterChanges(*joined.T), scale, owed=owed).table()))
        if not spare or new[-spare - 1, -1] == old[-spare - 1, -1]:
            return (
                yield from _save(
                    station.id, kind, old[first : len(old) - spare], new[first : len(new) - spare]
                )
            )
        later *= 4  # What is owed after a dip reaches further.


def _save(station: str, kind: Kind, old: Ints, new: Ints) -> Step[list[Span]]:
    _, at_old, at_new = np.intersect1d(old[:, 0], new[:, 0], assume_unique=True, return_indices=True)
    same = (old[at_old] == new[at_new]).all(axis=1)
    gone, added = np.delete(old, at_old[same], axis=0), np.delete(new, at_new[same], axis=0).astype(_NUMBER)
    keys = [(station, kind.value, time_us) for time_us in gone[:, 0].tolist()]
    yield from _replace((keys, [(station, kind.value, int(row[0]), row.tobytes()) for row in added]))
    was, now = (set(map(tuple, rows[:, _STEP].tolist())) for rows in (gone, added))
    return [
        Span(end_min - interval_min - 1, minute_of(time_us))
        for time_us, end_min, interval_min, rise, fault, _, _ in was ^ now
        if rise or fault
    ]


def _table(rows: list[Row]) -> Ints:
    numbers = np.frombuffer(b"".join(data for _, data in sorted(rows)), _NUMBER)
    return numbers.astype(np.int64).reshape(-1, _STEP.stop)
