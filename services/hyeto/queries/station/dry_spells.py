"""Dry spells that the station's own rain makes incredible, as from a blocked funnel or a cut cable."""

from collections.abc import Sequence

import numpy as np

from hyeto.queries.span_arrays import minutes_between
from hyeto.queries.station.observation import once_observed
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, Span, clip, subtract, total_min
from hyeto.rain.record import LONG_SILENCE_MIN, Record

# This project's choices. Weeks are the unit, since showers come in clusters.
_WEEK_MIN = 7 * DAY_MIN
_WEEKS_AROUND = 2
_SEEN_SHARE = 0.8
_INCREDIBLE_CHANCE = 1e-6

_WEEKS_A_YEAR = 52


def incredible_dry_spells(record: Record, outages: Sequence[Span] = ()) -> list[Span]:
    """The long times without an event, in which the gauge reported and other years had rain.

    A spell's chance is the product, over its observed weeks, of the share of dry weeks at that time of the
    year in the rest of the record. So a dry season that comes each year is credible.
    """
    return once_observed(record, "dry spells", outages, lambda: _incredible(record, outages))


def _incredible(record: Record, outages: Sequence[Span]) -> list[Span]:
    period = record.period
    if period is None or not (spells := record.dry_spans(period)):
        return []
    observed = subtract(record.observed(), [*outages, *record.silences()])
    spells = [spell for spell in spells if total_min(clip(observed, spell)) > LONG_SILENCE_MIN]
    if not spells:
        return []
    edges = np.arange(period.start_min, period.end_min + _WEEK_MIN, _WEEK_MIN)
    seen = minutes_between(observed, edges) >= _SEEN_SHARE * _WEEK_MIN
    times = record.event_times()
    dry = times.start_min.searchsorted(edges[1:]) == times.end_min.searchsorted(edges[:-1], side="right")
    week = (edges[:-1] % YEAR_MIN * _WEEKS_A_YEAR // YEAR_MIN).astype(np.int64)
    found = []
    for spell in spells:
        own = (edges[:-1] >= spell.start_min) & (edges[1:] <= spell.end_min)
        # The added week keeps a short record from making anything impossible.
        dry_share = (_around(week, seen & ~own & dry) + 1) / (_around(week, seen & ~own) + 1)
        if dry_share[week[own & seen]].prod() < _INCREDIBLE_CHANCE:
            parts = clip(observed, spell)
            found.append(Span(parts[0].start_min, parts[-1].end_min))
    return found


def _around(week: Ints, chosen: Bools) -> Floats:
    """For each week of the year, how many of the chosen weeks lie near it."""
    counts = np.bincount(week[chosen], minlength=_WEEKS_A_YEAR)
    near = np.arange(_WEEKS_A_YEAR)[:, None] + np.arange(-_WEEKS_AROUND, _WEEKS_AROUND + 1)
    return np.asarray(counts[near % _WEEKS_A_YEAR].sum(axis=1), dtype=np.float64)
