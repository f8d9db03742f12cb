"""A station's rain as it was measured, before any event rule or decision."""

import numpy as np

from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.corrections import CorrectionKind, stated_correction
from hyeto.rain.counter_changes import Scale
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.events import unclaimed
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, Span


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
    """The time in microseconds of each count in a span that was a "restart", "glitch", "dip" or "jump"."""
    found = {c.span.end_min * MINUTE_US: c for c in map(stated_correction, facts.periods) if c}
    for kind, steps in facts.counter_steps.items():
        found |= steps.corrections(Scale.of(facts.station, kind))
    return [
        (time_us, CorrectionKind.RESTART.value if kind == CorrectionKind.RESET else kind.value)
        for time_us, (span, kind, _, _) in sorted(found.items())
        if kind != CorrectionKind.GAP and within.start_min < span.end_min <= within.end_min
    ]
