"""The plots that files and the report have too, as charts of a page."""

from collections.abc import Sequence

from hyeto.dashboard.charts.axes import Chart, Mark
from hyeto.dashboard.charts.bars import bars
from hyeto.plots.idf import Estimate, idf_plot
from hyeto.plots.plot import Plot

_CURVE_STYLES = 7


def idf_chart(rows: Sequence[Estimate]) -> Chart | None:
    """Of the design values, with as many labels as fit on a phone."""
    plot = idf_plot(rows, "design_value", most_labels=6)
    return chart_of(plot) if plot else None


def chart_of(plot: Plot) -> Chart:
    def places(across: Sequence[float], up: Sequence[float]) -> list[str]:
        return [f"{plot.x.place(x):g} {plot.y.place(y):g}" for x, y in zip(across, up, strict=True)]

    marks, key = [], []
    for number, trace in enumerate(plot.traces):
        if trace.shape == "steps":
            drawn = [bars(plot.x, plot.y, trace.x[0], trace.x[1] - trace.x[0], trace.y)]
        elif trace.shape == "band":
            lower, upper = (places(trace.x, limit) for limit in trace.limits)
            drawn = [Mark("spread", f"M{'L'.join(upper + lower[::-1])}z")]
        else:
            colour = {"line": "fit", "dots": "c0"}.get(trace.shape, f"c{number % _CURVE_STYLES}")
            points = places(trace.x, trace.y)
            line = Mark(f"curve {colour}", f"M{'L'.join(points)}")
            # Strokes of next to no length, whose round caps stay round however the plot is stretched.
            dots = Mark(f"dots {colour}", "".join(f"M{point}h.001" for point in points))
            drawn = {"curve": [line, dots], "line": [line], "dots": [dots]}[trace.shape]
        marks += drawn
        if trace.label:
            key.append((drawn[0].style, trace.label))
    return Chart(plot.description, plot.x, plot.y, tuple(marks), tuple(key))
