"""The stored series: the 14 standard variables, at their standard thresholds, for DOUBT_POLICIES."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, hull
from hyeto.rain.peaks import Peaks
from hyeto.rain.policy import Policy, counted_rain
from hyeto.rain.stretches import PEAK, Stretch, policy_series, policy_stretches
from hyeto.rain.variables import Variable
from hyeto.store.events import events_starting
from hyeto.store.schema import stretches
from hyeto.store.statements import Lookup, overlapping_sql, replacer
from hyeto.store.stations import Summary
from hyeto.store.steps import Step, batched

_PEAKS = Lookup("SELECT start_min, peaks FROM stretches WHERE station = :station AND peaks IS NOT NULL")
_OVERLAPPING = Lookup(f"SELECT start_min, end_min, peaks {overlapping_sql('stretches')}", "start", "end")
_replace = replacer(stretches)


def standard_series(station: str) -> Step[dict[Policy, dict[Variable, Peaks]]]:
    peaks = np.frombuffer(b"".join(data for _, data in sorted((yield from _PEAKS(station)))), PEAK)
    return policy_series(peaks)


def update_series(summary: Summary, changed: Span) -> Step[None]:
    """Recompute the stretches that hold changed events. Those before them must be up to date."""
    station, operation = summary.station.id, summary.station.operation
    old = yield from _OVERLAPPING(station, *changed)
    while True:
        window = hull([changed, *(Span(*row[:2]) for row in old)])
        events = yield from events_starting(station, window)
        new = yield from _stretches(counted_rain(events, Policy.UNCHECKED, operation))
        # The last stretch may now run into later ones.
        changed = hull([window, *(stretch.span for stretch in new[-1:])])
        if changed == window or summary.extent is None or summary.extent.end_min <= window.end_min:
            break
        reached = yield from _OVERLAPPING(station, *changed)
        if len(reached) == len(old):
            break
        old = reached
    rows = {(*span, peaks.tobytes() or None) for span, peaks in new}
    stale, added = set(old) - rows, rows - set(old)
    if stale or added:
        yield from _replace(
            ([(station, row[0]) for row in stale], [(station, *row) for row in sorted(added)])
        )


@batched
def _stretches(_: Connection, stations: list[Sequence[Event]]) -> list[list[Stretch]]:
    return policy_stretches(stations)
