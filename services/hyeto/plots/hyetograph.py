"""Intensity against time."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hyeto.plots.figure import draw_plot, save
from hyeto.plots.plot import Axis, Plot, Trace, amount_axis, time_step

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def hyetograph_plot(minutes: Sequence[float], intensities_um_s: Sequence[float], step_min: float) -> Plot:
    """`minutes` are the starts of steps that follow each other."""
    edges = [*minutes, minutes[-1] + step_min]
    ticks = range(int(edges[0]), int(edges[-1]) + 1, time_step(int(edges[-1] - edges[0])))
    x = Axis("Minutes from the start", edges[0], edges[-1], tuple((m, f"{m:,}") for m in ticks))
    y = amount_axis("Intensity (µm/s)", max(intensities_um_s), 0.01)
    return Plot("The storm's intensity over time", x, y, [Trace("steps", edges, intensities_um_s)])


def draw_hyetograph(
    minutes: Sequence[float], intensities_um_s: Sequence[float], step_min: float, axes: "Axes"
) -> None:
    draw_plot(hyetograph_plot(minutes, intensities_um_s, step_min), axes)


def save_hyetograph(
    path: Path, title: str, minutes: Sequence[float], intensities_um_s: Sequence[float], step_min: float
) -> None:
    save(path, title, [partial(draw_hyetograph, minutes, intensities_um_s, step_min)] if minutes else [])
