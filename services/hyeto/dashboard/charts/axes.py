"""A chart as SVG paths, and the axis of clock times.

Places are per cent of the plot from its top left. A chart so takes any width, while its text keeps its size.
"""

from dataclasses import dataclass

from hyeto.plots.plot import Axis, time_step
from hyeto.rain.minutes import DAY_MIN, Span, from_minute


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


def time_axis(span: Span) -> Axis:
    step = time_step(span.end_min - span.start_min)
    minutes = range(-(-span.start_min // step) * step, span.end_min + 1, step)
    return Axis("Time (UTC)", *span, tuple((minute, _time_label(minute)) for minute in minutes))


def _time_label(minute: int) -> str:
    time = from_minute(minute)
    return f"{time:%H:%M}" if minute % DAY_MIN else f"{time.day} {time:%b}"
