"""A station's rain as it was measured, before any event rule or decision."""

import numpy as np

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.counters import counter_steps
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.events import unclaimed
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import Span, minute_of
from hyeto.rain.readings import Kind


def measured(facts: Facts, within: Span) -> tuple[Ints, Floats]:
    """The end and the millimetres of each wet minute in a span, in order."""
    tips = facts.registrations
    if archive_span := facts.whole_archive:
        tips = unclaimed(tips, facts.archive, archive_span, facts.station.separation_min)
    parts = [tips.where((tips.minute > within.start_min) & (tips.start_min < within.end_min)).by_minute()]
    parts += [
        (np.arange(event.start_min, event.end_min) + 1, event.intensities_um_s * MM_PER_MIN)
        for event in facts.archive
        if event.span.overlaps(within)
    ]
    minute, depth_mm = map(np.concatenate, zip(*parts, strict=True))
    keep = (minute > within.start_min) & (minute <= within.end_min) & (depth_mm > 0)
    wet, at = np.unique(minute[keep], return_inverse=True)
    return wet, np.bincount(at, depth_mm[keep]).astype(np.float64)


def counter_faults(facts: Facts, within: Span) -> list[tuple[int, str]]:
    """The time in microseconds of each count in a span that was a "restart" or a "glitch"."""
    counters = facts.readings.of_kind(Kind.COUNTER)
    steps = counter_steps(counters.value, facts.station.counter_bits)
    odd = steps.glitch | steps.restart
    return [
        (time_us, "glitch" if glitch else "restart")
        for time_us, glitch in zip(counters.time_us[odd].tolist(), steps.glitch[odd].tolist(), strict=True)
        if within.start_min < minute_of(time_us) <= within.end_min
    ]
