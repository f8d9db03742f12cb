"""Figures, and saving them. Nothing here uses pyplot's global state."""

from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hyeto.errors import InputError
from hyeto.whole_file import write_whole

Draw = Callable[[Axes], None]
_FORMATS = ("png", "svg", "pdf")


def picture(panels: Sequence[Draw], title: str, file_format: str) -> bytes:
    """One panel fills the figure; more stand in two columns."""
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


def plain_log_x(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
