"""The shape of an extreme: rain builds up and dies away, while poured water starts and stops at once.

The numbers are this project's choices, and docs/cloudbursts.md reports how they do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.credible import credible_mm
from hyeto.rain.event import EXTREME_UM_S, MM_PER_MIN, Reason

EXTREME_MM = EXTREME_UM_S * MM_PER_MIN  # in a minute
_FLANK_MIN = 5
_AROUND_MIN = 60
_LIGHT_RAIN_MM = 0.1  # in a minute
_LEAST_FLANKS_MM = 0.5
_TIP_MM = 0.26  # a little over the largest common tip, 0.01 in
_COARSE_MIN, _VERY_COARSE_MIN = 5, 15
_SHORT_MIN, _SHORT_WHEN_DRY_MIN = 5, 15
# Amid other rain a burst this small may be real, however sudden: station 5056 has 7.8 mm in two minutes.
_SMALL_MM, _SMALL_COARSE_MM = 10.0, 15.0
_SMALL_PEAK_MM = 5.0  # in a minute; the highest limit of SubHourlyQC (Villalobos-Herrera et al. 2022)
_DRAINS_MIN = 5
_SUSTAINED_MIN, _SUSTAINED_MM = 15, 3.3  # in a minute
_WEAK = 2 / 3  # of the peak
_NEXT_TO_NOTHING, _STORM_SHARE = 0.05, 0.25  # the other rain, as a share of the burst
# A spike holds this share of the most that is credible in its step: 11 mm in a minute, 25 in five, 83 in 15.
_SPIKE_SHARE, _SPIKE_SHARE_VERY_COARSE = 0.2, 0.4
_SPIKE_TIMES = 3


@dataclass(frozen=True)
class _Burst:
    """`run` are its strong minutes among the event's `mm`, and `around` the rain of the hour on each side.

    `rest` is all the event's rain that is in no burst.
    """

    mm: Floats
    run: Ints
    step: int
    around: Floats
    rest: Floats

    @cached_property
    def minutes(self) -> Ints:
        return _within(self.run, self.step, len(self.mm))

    @property
    def depth_mm(self) -> float:
        return float(self.mm[self.minutes].sum())

    @property
    def peak_mm(self) -> float:
        """In a step."""
        return float(self.mm[self.run].max()) * self.step

    @property
    def is_lone(self) -> bool:
        return len(self.run) <= self.step and self.depth_mm - self.peak_mm <= 0.1 * self.peak_mm + _TIP_MM

    @property
    def is_sustained(self) -> bool:
        """Whether it lasts longer than a bottle takes to empty, at a rate that storms keep up."""
        return len(self.run) >= _SUSTAINED_MIN and self.peak_mm <= _SUSTAINED_MM * self.step

    @property
    def is_steady(self) -> bool:
        """Whether three steps or more, and all but two, are alike."""
        steps_mm = self.mm[self.run][:: self.step] * self.step
        usual_mm = float(np.median(steps_mm))
        alike = np.abs(steps_mm - usual_mm) <= max(0.1 * usual_mm, _TIP_MM)
        return int(alike.sum()) >= max(3, len(steps_mm) - 2)

    @property
    def builds_up(self) -> bool:
        """Whether it rises through two weaker steps, and ends weakly. Poured water is at its rate in one."""
        steps_mm = self.mm[self.minutes][:: self.step] * self.step
        shares = steps_mm[steps_mm > 2 * _TIP_MM] / self.peak_mm
        return len(shares) >= 5 and bool(shares[0] < shares[1] <= _WEAK and shares[-1] <= _WEAK)

    @property
    def is_part_of_a_storm(self) -> bool:
        """One cell of a thunderstorm can start and stop as suddenly as poured water."""
        moderate = not self.is_lone and self.peak_mm <= 1.5 * _SMALL_PEAK_MM * self.step
        return moderate and self._over_light_mm(self.rest) >= _STORM_SHARE * self.depth_mm

    def lacks_flanks(self, inner: Ints, share: float) -> bool:
        """Whether the rain beside some minutes, over and above light rain, is under a share of the peak."""
        flanks = np.setdiff1d(_within(inner, max(_FLANK_MIN, 2 * self.step), len(self.mm)), inner)
        return self._over_light_mm(self.mm[flanks]) < max(share * self.peak_mm, _LEAST_FLANKS_MM)

    @property
    def draining(self) -> Ints:
        """Its minutes, and those in which a full funnel would run empty."""
        return np.arange(self.minutes[0], min(self.minutes[-1] + 1 + _DRAINS_MIN, len(self.mm)))

    @property
    def only_drains(self) -> bool:
        """Whether it is violent from its start, and next to nothing falls but for a short tail."""
        if self.peak_mm <= _SMALL_PEAK_MM * self.step or self.mm[self.run].argmax() >= 2 * self.step:
            return False
        beside = np.setdiff1d(_within(self.run, _AROUND_MIN, len(self.mm)), self.draining)
        return self._over_light_mm(self.mm[beside]) <= _NEXT_TO_NOTHING * self.depth_mm + _LEAST_FLANKS_MM

    def _over_light_mm(self, mm: Floats) -> float:
        light_mm = min(float(np.median(self.around)), _LIGHT_RAIN_MM) if len(self.around) else 0.0
        return float(np.maximum(mm - light_mm, 0).sum())


def spikes(mm: Floats, step_min: Ints) -> Bools:
    """The minutes of each huge step that holds several times as much as the steps on both sides together."""
    share = np.where(step_min < 2 * _COARSE_MIN, _SPIKE_SHARE, _SPIKE_SHARE_VERY_COARSE)
    found: Bools = mm * step_min >= share * credible_mm(step_min)
    for at in np.flatnonzero(found):
        beside = [mm[near] for near in (at - step_min[at], at + step_min[at]) if 0 <= near < len(mm)]
        found[at] = mm[at] >= _SPIKE_TIMES * sum(beside)
    return found


def false_bursts(mm: Floats, step_min: Ints) -> Iterator[tuple[Reason, Bools]]:
    """The bursts that are not rain, each with its minutes.

    `mm` is the depth of each minute of an event, and `step_min` the length of the step that it was read in.
    A burst is a run of minutes that are extreme or hold half of the peak, with short pauses.
    """
    strong = mm >= min(mm.max() / 2, EXTREME_MM)
    at = np.flatnonzero(strong)
    runs = np.split(at, np.flatnonzero(np.diff(at) > _FLANK_MIN + 1) + 1)
    bursts = [(run, int(step_min[run[mm[run].argmax()]])) for run in runs if mm[run].max() >= EXTREME_MM]
    # Water that is poured at a steady rate fills only a part of its first step and of its last.
    in_burst = np.zeros(len(mm), dtype=np.bool_)
    for run, step in bursts:
        in_burst[_within(run, step, len(mm))] = True
    for run, step in bursts:
        near = _within(run, _AROUND_MIN + step, len(mm))
        burst = _Burst(mm, run, step, mm[near[~in_burst[near]]], mm[~in_burst])
        drains = step < _COARSE_MIN and len(run) <= _SHORT_WHEN_DRY_MIN and burst.only_drains
        sudden = _false_by_minutes(burst) if step < _COARSE_MIN else _false_by_steps(burst)
        if sudden or drains:
            minutes = np.zeros(len(mm), dtype=np.bool_)
            minutes[burst.minutes if sudden else burst.draining] = True
            yield Reason.DUMP if burst.is_lone else Reason.POURED, minutes


def _false_by_minutes(burst: _Burst) -> bool:
    if burst.builds_up or burst.is_sustained:
        return False
    small = burst.depth_mm < _SMALL_MM and burst.peak_mm <= _SMALL_PEAK_MM * burst.step
    # A tip or two drip from the funnel afterwards.
    if burst.around.sum() <= (1 if small else 2) * _TIP_MM:
        return burst.is_steady or len(burst.run) <= _SHORT_WHEN_DRY_MIN
    if small and not burst.is_lone:
        return False
    if burst.is_part_of_a_storm or not (burst.is_steady or len(burst.run) <= _SHORT_MIN):
        return False
    # Whoever tests a gauge also tips it a few times by hand.
    return burst.around.sum() <= _NEXT_TO_NOTHING * burst.depth_mm or burst.lacks_flanks(burst.minutes, 0.1)


def _false_by_steps(burst: _Burst) -> bool:
    """A real shower can come and go within a few coarse steps, so it takes more to show one false."""
    around_mm = burst.around.sum()
    if burst.is_sustained and not burst.is_lone:
        return False
    if burst.step >= _VERY_COARSE_MIN:
        beside_mm = burst.depth_mm - burst.peak_mm + around_mm
        if burst.is_lone and beside_mm <= _TIP_MM:
            return True
        return burst.is_lone and burst.peak_mm >= 2 * EXTREME_MM * burst.step and _stands_out(burst)
    if around_mm <= _TIP_MM and (burst.is_lone or burst.is_steady):
        return True
    if not around_mm:
        # Water poured at one rate fills the steps between its first and its last alike.
        steps_mm = burst.mm[burst.minutes][:: burst.step]
        return bool((steps_mm[steps_mm > 0][1:-1] >= 0.9 * steps_mm.max()).all())
    if burst.is_steady:
        return burst.lacks_flanks(burst.minutes, 0.02)
    sharp = burst.is_lone or (
        len(burst.run) <= 2 * burst.step and burst.peak_mm >= 2 * EXTREME_MM * burst.step
    )
    return sharp and burst.depth_mm >= _SMALL_COARSE_MM and _stands_out(burst)


def _stands_out(burst: _Burst) -> bool:
    return burst.lacks_flanks(burst.run, 0.02)


def _within(minutes: Ints, reach: int, length: int) -> Ints:
    """The positions at most `reach` from any of some sorted ones."""
    near = np.arange(max(minutes[0] - reach, 0), min(minutes[-1] + reach + 1, length))
    return near[minutes.searchsorted(near - reach) < minutes.searchsorted(near + reach, side="right")]
