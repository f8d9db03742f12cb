"""What a plot shows, in its own units. `figure` draws it with matplotlib, and the dashboard as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hyeto.rain.minutes import DAY_MIN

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
class Trace:
    """A curve is a line with a dot at each point, and one of a family. A band is the `spread` around `y`.

    Steps have one more `x` than `y`: their edges, which are evenly spaced.
    """

    shape: Literal["curve", "line", "dots", "band", "steps"]
    x: Sequence[float]
    y: Sequence[float]
    label: str = ""
    spread: Sequence[float] = ()

    @property
    def limits(self) -> tuple[list[float], list[float]]:
        """The lower, which is never below zero, and the upper."""
        pairs = list(zip(self.y, self.spread, strict=True))
        return [max(y - spread, 0) for y, spread in pairs], [y + spread for y, spread in pairs]


@dataclass(frozen=True)
class Plot:
    description: str
    x: Axis
    y: Axis
    traces: Sequence[Trace]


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


def time_step(length_min: int) -> int:
    fitting = (step for step in _TIME_STEPS_MIN if length_min <= _MAX_TICKS * step)
    return next(fitting, math.ceil(length_min / DAY_MIN / _MAX_TICKS) * DAY_MIN)
