"""Intensity-duration-frequency curves."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from hyeto.errors import InputError
from hyeto.plots.figure import draw_plot, save
from hyeto.plots.plot import Axis, Plot, Trace, round_steps
from hyeto.rain.variables import parse_variable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Estimate(Protocol):
    @property
    def variable(self) -> str: ...
    @property
    def return_period_years(self) -> float: ...
    @property
    def estimate(self) -> float: ...
    @property
    def std(self) -> float: ...
    @property
    def unit(self) -> str: ...


def with_duration(rows: Sequence[Estimate]) -> list[Estimate]:
    return [row for row in rows if parse_variable(row.variable).duration_min]


def idf_plot(rows: Sequence[Estimate], column: str = "estimate", most_labels: int = 12) -> Plot | None:
    """One curve of the column for each return period; estimates have bars. None if no row has a duration."""
    rows = [row for row in with_duration(rows) if getattr(row, column) > 0]
    if not rows:
        return None
    minutes = {row.variable: parse_variable(row.variable).duration_min for row in rows}
    rows.sort(key=lambda row: (-row.return_period_years, minutes[row.variable]))
    traces = []
    for years, group in groupby(rows, lambda row: row.return_period_years):
        curve = list(group)
        across, up = [minutes[row.variable] for row in curve], [getattr(row, column) for row in curve]
        spread = [row.std for row in curve] if column == "estimate" else []
        traces.append(Trace("curve", across, up, f"{years:g} year{'s' * (years != 1)}", spread))
    values = [value for trace in traces for value in trace.y]
    steps = round_steps(min(values) * 0.99, max(values) * 1.01)
    title = f"{'Intensity' if '/' in rows[0].unit else 'Depth'} ({rows[0].unit})"
    y = Axis(title, steps[-1], steps[0], tuple((step, f"{step:g}") for step in steps), logarithmic=True)
    x = _duration_axis(sorted(set(minutes.values())), most_labels)
    return Plot("Intensity against duration, for each return period", x, y, traces)


def _duration_axis(minutes: Sequence[int], most_labels: int) -> Axis:
    room = (minutes[-1] / minutes[0]) ** (1 / most_labels)
    shown = [minutes[0]]
    for duration in minutes[1:]:
        if duration >= room * shown[-1]:
            shown.append(duration)
    ticks = tuple((each, f"{each} min" if each % 60 else f"{each // 60} h") for each in shown)
    return Axis("Duration", minutes[0] * 0.9, minutes[-1] / 0.9, ticks, logarithmic=True)


def draw_idf(rows: Sequence[Estimate], axes: "Axes") -> None:
    if plot := idf_plot(rows):
        draw_plot(plot, axes)


def save_idf(path: Path, rows: Sequence[Estimate], title: str) -> None:
    if not (curves := with_duration(rows)):
        raise InputError(f"{path}: IDF curves need durations: ask for variables such as i10m,i60m,i6h")
    save(path, title, [partial(draw_idf, curves)])
