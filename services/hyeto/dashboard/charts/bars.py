"""Amounts over time as bars: hyetographs, and the count of gauges that are down."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from hyeto.dashboard.charts.axes import Mark
from hyeto.plots.plot import Axis
from hyeto.rain.arrays import Floats
from hyeto.rain.minutes import Span, clip, union

_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 180, 360, 720, 1440)
_MAX_BARS = 360


def bars(x: Axis, y: Axis, start: float, step: float, amounts: Sequence[float], style: str = "rain") -> Mark:
    """Equal neighbours make one bar, and a zero none, which keeps the path short."""
    parts, at = [], 0
    for amount, run in groupby(amounts):
        count = len(list(run))
        if amount > 0:
            left, right = max(x.place(start + at * step), 0), min(x.place(start + (at + count) * step), 100)
            parts.append(f"M{left:g} 100V{y.place(amount):g}H{right:g}V100z")
        at += count
    return Mark(style, "".join(parts))


def bands(x: Axis, spans: Sequence[Span], style: str) -> Mark:
    """Times shaded over the whole height."""
    shown = clip(union(spans), Span(int(x.start), int(x.end)))
    return Mark(
        style,
        "".join(f"M{x.place(start):g} 0H{x.place(end):g}V100H{x.place(start):g}z" for start, end in shown),
    )


def bar_step(length_min: int) -> int:
    """The shortest round step whose bars can still be told apart."""
    fitting = (step for step in _STEPS_MIN if length_min <= _MAX_BARS * step)
    return next(fitting, math.ceil(length_min / _MAX_BARS))


def summed(amounts: Floats, count: int) -> Floats:
    """The sums of each `count` amounts in turn."""
    return np.add.reduceat(amounts, np.arange(0, len(amounts), count))
