"""Totals that start anew by the clock, as the rain of the hour or the day so far does."""

from dataclasses import dataclass

import numpy as np

from hyeto.formats.infer.intervals import nearest_minutes
from hyeto.formats.infer.value_changes import MOSTLY, Changes, crosses
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import DAY_MIN

_CYCLES_MIN = (7 * DAY_MIN, DAY_MIN, 720, 360, 180, 60, 30, 15, 10)
_SUMMER_TIME_MIN = 60
# This project's choices: the chances that rain keeps so well to the clock, for a doubt and for a finding,
# and how much less likely a fall is to be rain's own if the value had stood for some rows.
_UNLIKELY, _PLAIN = 2e-3, 1e-6
_REST_ROWS, _REST_CHANCE = 3, 0.1
# A cycle's first row seldom has just the rain of the whole cycle before; this project's choice.
_FALLS_PER_STANDSTILL = 4


@dataclass(frozen=True, eq=False)
class Resets:
    """`first` marks the rows that start a total anew. Unless `plain`, chance may explain their timing."""

    cycle_min: int
    first: Bools
    plain: bool


def find_resets(time_us: Ints, values: Floats, changes: Changes) -> Resets | None:
    """Rain eases at any time. Such a total falls only as a cycle starts, and rises at any time."""
    falls = changes.falls
    if np.count_nonzero(falls) < 2:
        return None
    began = np.where(falls | (changes.before == 0), changes.minute, changes.since[0])
    longest = (changes.since - np.append(changes.since[0], np.maximum.accumulate(began)[:-1]))[falls].max()
    grain = changes.grain
    rested = np.diff(changes.at, prepend=0) * changes.step >= _REST_ROWS * grain
    for cycle in _CYCLES_MIN:
        # Some total must have stood for a good part of the cycle.
        if cycle < 2 * grain or 4 * longest < cycle or changes.in_phase(~falls, cycle):
            continue
        phases, on_time = _phases(changes, cycle)
        if np.count_nonzero(on_time) < MOSTLY * np.count_nonzero(falls):
            continue
        odds = (len(phases) * (changes.minute - changes.since)[on_time].clip(min=grain) / cycle).clip(max=1)
        # One fall only sets each phase.
        chance = float(np.sort(odds)[len(phases) :].prod())
        doubt = chance < 1 and chance * _REST_CHANCE ** np.count_nonzero(rested & on_time) <= _UNLIKELY
        if chance <= _PLAIN or (doubt and cycle >= max(60, 4 * grain)):
            punctual = len(phases) == 1 and bool(on_time[falls].all())
            first = _firsts(time_us, values, phases, cycle, punctual)
            # Glitches may keep to the clock too, but then the total stands through the cycles without one.
            stood = np.count_nonzero(first[1:] & (values[1:] == values[:-1]))
            if _FALLS_PER_STANDSTILL * stood <= np.count_nonzero(falls):
                return Resets(cycle, first, chance <= _PLAIN)
    return None


def _phases(changes: Changes, cycle: int) -> tuple[list[int], Bools]:
    """When in the cycle the total falls, which summer time may make two times, and the falls at those."""
    falls = changes.falls
    phase = changes.phase(falls, cycle)
    on_time = changes.crossing(phase, cycle) & falls
    if cycle >= 3 * _SUMMER_TIME_MIN:
        others = {
            other: changes.crossing(other, cycle) & falls & ~on_time
            for other in (phase - _SUMMER_TIME_MIN, phase + _SUMMER_TIME_MIN)
        }
        other = max(others, key=lambda each: np.count_nonzero(others[each]))
        if others[other].any():
            return [phase, other], on_time | others[other]
    return [phase], on_time


def _firsts(time_us: Ints, values: Floats, phases: list[int], cycle: int, punctual: bool) -> Bools:
    """Only a total that is never late can be trusted to have started anew where no fall shows it."""
    at = np.flatnonzero(values[:-1] > 0 if punctual else values[1:] < values[:-1]) + 1
    since, minute = nearest_minutes(time_us[at - 1]), nearest_minutes(time_us[at])
    first = np.zeros(len(values), dtype=np.bool_)
    for phase in phases:
        first[at] |= crosses(since, minute, phase, cycle)
    return first
