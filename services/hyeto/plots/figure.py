"""Plots drawn with matplotlib, which is imported only then. Nothing here uses pyplot's global state."""

from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from hyeto.errors import InputError
from hyeto.plots.plot import Plot
from hyeto.whole_file import write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Draw = Callable[["Axes"], None]
_FORMATS = ("png", "svg", "pdf")


def picture(panels: Sequence[Draw], title: str, file_format: str) -> bytes:
    """One panel fills the figure; more stand in two columns."""
    from matplotlib.figure import Figure

    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(9, 4.8 if len(panels) == 1 else 3.2 * rows + 0.3), layout="constrained")
    for number, draw in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.grid(color="0.9")
        axes.set_axisbelow(True)
        draw(axes)
    if title:
        figure.suptitle(title, parse_math=False, wrap=True)
    out = BytesIO()
    figure.savefig(out, format=file_format, dpi=150)
    return out.getvalue()


def save(path: Path, title: str, panels: Sequence[Draw]) -> None:
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    if not panels:
        raise InputError(f"{path}: the answer holds nothing to plot")
    write_whole(path, [picture(panels, title, file_format)])


def draw_plot(plot: Plot, axes: "Axes") -> None:
    """The limits are left to matplotlib, so that more can be drawn on the same axes."""
    from matplotlib import colormaps

    for number, trace in enumerate(plot.traces):
        x, y, label = trace.x, trace.y, trace.label
        match trace.shape:
            case "curve":
                colour = colormaps["viridis"](0.85 * number / max(len(plot.traces) - 1, 1))
                bars = trace.spread or None
                axes.errorbar(
                    x, y, bars, fmt="o-", color=colour, ms=3, elinewidth=0.6, capsize=2, label=label
                )
            case "line":
                axes.plot(x, y, label=label)
            case "dots":
                axes.plot(x, y, "k.", markersize=4, label=label)
            case "band":
                axes.fill_between(x, *trace.limits, alpha=0.2, linewidth=0, label=label)
            case "steps":
                axes.stairs(y, x, fill=True)
    for name, axis, drawn in (("x", plot.x, axes.xaxis), ("y", plot.y, axes.yaxis)):
        axes.set(**{f"{name}label": axis.title, f"{name}scale": "log" if axis.logarithmic else "linear"})
        drawn.set_ticks([value for value, _ in axis.ticks], [label for _, label in axis.ticks])
        drawn.set_ticks([], minor=True)
    if any(trace.label for trace in plot.traces):
        barred = any(trace.shape == "curve" and trace.spread for trace in plot.traces)
        axes.legend(
            title="Bars are ± 1 standard deviation" * barred, fontsize="small", title_fontsize="small"
        )
