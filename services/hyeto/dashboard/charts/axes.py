"""Axes, and the chart that they frame.

Places are per cent of the plot from its top left. A chart so takes any width, while its text keeps its size.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from hyeto.rain.minutes import DAY_MIN, Span, from_minute

_TIME_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, *(DAY_MIN * n for n in (1, 2, 7, 14, 28, 91)))
# As many labels as fit side by side on a phone.
_MAX_TICKS = 5


@dataclass(frozen=True)
class Axis:
    """`start` is the value at the left or the top, and `end` that at the right or the bottom."""

    title: str
    start: float
    end: float
    ticks: tuple[tuple[float, str], ...]
    logarithmic: bool = False

    def place(self, value: float) -> float:
        if self.logarithmic:
            share = math.log(value / self.start) / math.log(self.end / self.start)
        else:
            share = (value - self.start) / (self.end - self.start)
        return round(100 * share, 3) or 0.0  # never -0


@dataclass(frozen=True)
class Mark:
    """An SVG path, and the style sheet's classes for it."""

    style: str
    path: str


@dataclass(frozen=True)
class Chart:
    """`key` holds the classes and the label of each kind of mark."""

    description: str
    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    key: tuple[tuple[str, str], ...] = ()


def round_steps(low: float, high: float) -> list[float]:
    """The shortest run of 1, 2, 5, 10, 20 and so on that reaches from `low` to `high`."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    steps = [float(f"{digit}e{power}") for power in powers for digit in (1, 2, 5)]
    first = max(at for at, step in enumerate(steps) if step <= low)
    last = min(at for at, step in enumerate(steps) if step >= high)
    return steps[first : last + 1]


def amount_axis(title: str, largest: float, at_least: float) -> Axis:
    """Upwards from zero. `at_least` keeps a drizzle from filling the chart."""
    largest = max(largest, at_least)
    step = round_steps(largest / 4, largest / 4)[-1]
    count = math.ceil(largest / step - 1e-9)
    return Axis(title, count * step, 0, tuple((n * step, f"{n * step:g}") for n in range(count + 1)))


def time_axis(span: Span) -> Axis:
    step = _time_step(span.end_min - span.start_min)
    minutes = range(-(-span.start_min // step) * step, span.end_min + 1, step)
    return Axis("Time (UTC)", *span, tuple((minute, _time_label(minute)) for minute in minutes))


def elapsed_axis(duration_min: int) -> Axis:
    minutes = range(0, duration_min + 1, _time_step(duration_min))
    return Axis("Minutes from the start", 0, duration_min, tuple((m, f"{m:,}") for m in minutes))


def line(x: Axis, y: Axis, points: Iterable[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x.place(across):g} {y.place(up):g}" for across, up in points)


def dots(x: Axis, y: Axis, points: Iterable[tuple[float, float]]) -> str:
    """Strokes of next to no length, whose round caps stay round however the plot is stretched."""
    return "".join(f"M{x.place(across):g} {y.place(up):g}h.001" for across, up in points)


def _time_step(length_min: int) -> int:
    fitting = (step for step in _TIME_STEPS_MIN if length_min <= _MAX_TICKS * step)
    return next(fitting, math.ceil(length_min / DAY_MIN / _MAX_TICKS) * DAY_MIN)


def _time_label(minute: int) -> str:
    time = from_minute(minute)
    return f"{time:%H:%M}" if minute % DAY_MIN else f"{time.day} {time:%b}"
