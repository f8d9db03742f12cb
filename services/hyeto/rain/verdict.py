"""Whether something shows that an undecided event, or a part of it, is not rain.

A check looks at nothing but the event, its own readings and its day, so the store gives from a window of
facts what a file gives from all. To add one, write a function that yields a `Reason`
with the minutes that are false, and list it in `CHECKS`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints, run_starts
from hyeto.rain.bouncing import is_bouncing
from hyeto.rain.bursts import EXTREME_MM, false_bursts, spikes
from hyeto.rain.corrections import CorrectionKind
from hyeto.rain.credible import credible_mm
from hyeto.rain.event import (
    APPROVED,
    ARTIFICIAL,
    EXTREME_UM_S,
    MM_PER_MIN,
    UNCHECKED,
    Decision,
    Event,
    FalseRain,
    Reason,
)
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span
from hyeto.rain.readings import MAX_INTERVAL_MIN
from hyeto.rain.registrations import Registrations

_ALWAYS_CREDIBLE_MM = float(credible_mm(1))
# GSDR-QC (Lewis et al. 2021) takes twelve equal values for a stuck one. The rest is this project's choice.
_STUCK_STEPS, _STUCK_MIN, _STUCK_MM = 12, 60, 0.99
_SHOWER_TRAVELS_MIN = 60  # how long before or after a shower may reach a neighbour; this project's choice


@dataclass
class _Checked:
    """An event to check. `mm` is the depth of each minute, less what earlier checks have found false."""

    event: Event
    facts: Facts
    mm: Floats

    @property
    def extreme(self) -> Bools:
        return self.mm >= EXTREME_MM

    @property
    def whole(self) -> Bools:
        return np.ones(len(self.mm), dtype=np.bool_)

    @cached_property
    def registrations(self) -> Registrations:
        tips = self.facts.registrations
        return tips.where(slice(*tips.start_min.searchsorted(self.event.span).tolist()))

    @cached_property
    def step_min(self) -> Ints:
        """For each minute, the length of the step that it was read in."""
        steps = np.full(len(self.mm), self.event.resolution_min)
        if not self.event.imported and self.event.resolution_min > 1:
            tips, start_min = self.registrations, self.event.start_min
            for start, end, step in zip(tips.start_min, tips.minute, tips.interval_min, strict=True):
                steps[start - start_min : end - start_min] = max(step, 1)
        return steps

    def bounces_in(self, minutes: Bools) -> bool:
        if self.event.imported or not minutes.any():
            return False
        ends, tips = self.event.start_min + 1 + np.flatnonzero(minutes), self.registrations
        counted = float(tips.tips[np.isin(tips.minute, ends)].sum())
        readings = self.facts.readings.within(self.event.span)
        return counted > 0 and is_bouncing(readings, ends, counted, self.facts.station.debounce_ms)


_Findings = Iterator[tuple[Reason, Bools]]


def with_verdict(event: Event, facts: Facts) -> Event:
    """The event with what is false in it, unless a person has decided about it."""
    if event.status == APPROVED or event.review is not None or not _is_examined(event):
        return event
    checked = _Checked(event, facts, event.intensities_um_s * MM_PER_MIN)
    false = ~checked.whole
    found = []
    for check in CHECKS:
        for reason, minutes in list(check(checked)):
            found.append((float(checked.mm[minutes].sum()), reason))
            checked.mm[minutes] = 0
            false |= minutes
    if not found:
        return event
    edges = event.start_min + np.flatnonzero(np.diff(false, prepend=False, append=False))
    spans = tuple(Span(*pair) for pair in edges.reshape(-1, 2).tolist())
    share = sum(mm for mm, _ in found) / (float(event.intensities_um_s.sum()) * MM_PER_MIN or 1)
    return replace(event, false_rain=FalseRain(max(found)[1], round(share * event.depth_mm, 3), spans))


def _is_examined(event: Event) -> bool:
    if "e" in event.flags or event.resolution_min >= MAX_INTERVAL_MIN:
        return True
    if event.imported and event.status != UNCHECKED and not event.flags:
        return False  # The archive has rejected it.
    if event.depth_mm > _ALWAYS_CREDIBLE_MM:
        return True
    # Not every program that writes KM2 sets the flags.
    minutes = event.intensities_um_s  # whose argmax takes a fifth of the time of its max
    return event.imported and event.depth_mm >= EXTREME_MM and minutes[minutes.argmax()] >= EXTREME_UM_S


def _rejected_before(checked: _Checked) -> _Findings:
    """A late tip must not bring back an extreme that a person has thrown out."""
    earlier = checked.event.earlier_review
    if earlier is not None and earlier.decision != Decision.APPROVE and "e" in checked.event.flags:
        yield Reason.REJECTED_BEFORE, checked.whole


def _untimed(checked: _Checked) -> _Findings:
    """The rain of days or weeks in one day would be a storm that never was."""
    if checked.event.resolution_min >= MAX_INTERVAL_MIN and any(
        each.kind == CorrectionKind.GAP and each.span.overlaps(checked.event.span)
        for each in checked.facts.counted.corrections
    ):
        yield Reason.UNTIMED, checked.step_min >= MAX_INTERVAL_MIN


def _stuck(checked: _Checked) -> _Findings:
    if checked.event.rain_type == ARTIFICIAL or not checked.extreme.any():
        return
    starts = run_starts(np.abs(np.diff(checked.mm)) > 1e-4)
    length = np.diff(starts, append=len(checked.mm))
    long = length >= np.maximum(_STUCK_STEPS * checked.step_min[starts], _STUCK_MIN)
    if (long & (checked.mm[starts] >= _STUCK_MM)).any():
        yield Reason.STUCK, checked.whole


def _incredible_steps(checked: _Checked) -> _Findings:
    too_much = checked.mm * checked.step_min > credible_mm(checked.step_min)
    if too_much.any():
        yield Reason.INCREDIBLE, too_much


def _sudden(checked: _Checked) -> _Findings:
    if checked.event.rain_type != ARTIFICIAL and checked.extreme.any():
        for reason, minutes in false_bursts(checked.mm, checked.step_min):
            yield Reason.BOUNCE if checked.bounces_in(minutes & checked.extreme) else reason, minutes


def _spikes(checked: _Checked) -> _Findings:
    if checked.event.rain_type != ARTIFICIAL and (found := spikes(checked.mm, checked.step_min)).any():
        yield Reason.DUMP, found


def _incredible_sums(checked: _Checked) -> _Findings:
    total = np.concatenate(([0], checked.mm.cumsum()))
    length = 1
    while length <= len(checked.mm) and total[-1] > (limit_mm := float(credible_mm(length))):
        most_mm = float((total[length:] - total[:-length]).max())
        if most_mm > limit_mm:
            yield Reason.INCREDIBLE, checked.whole
            return
        # A longer time can hold no more than this and its further minutes at the peak.
        length += max(1, int((limit_mm - most_mm) / checked.mm.max()))


def _bouncing(checked: _Checked) -> _Findings:
    if checked.bounces_in(checked.extreme):
        yield Reason.BOUNCE, checked.whole


def _dry_neighbours(checked: _Checked) -> _Findings:
    peak_min = checked.event.start_min + int(checked.mm.argmax())
    if checked.extreme.any() and any(
        day.start_min + _SHOWER_TRAVELS_MIN <= peak_min < day.end_min - _SHOWER_TRAVELS_MIN
        for day in checked.facts.wet_alone
    ):
        yield Reason.DRY_NEIGHBOURS, checked.whole


# In the order in which they run. Each sees only the rain that those before it have left.
CHECKS: tuple[Callable[[_Checked], _Findings], ...] = (
    _rejected_before,
    _untimed,
    _stuck,
    _incredible_steps,
    _sudden,
    _spikes,
    _incredible_sums,
    _bouncing,
    _dry_neighbours,
)
