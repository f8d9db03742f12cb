"""A series against its fit."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hyeto.plots.figure import Draw, draw_plot, save
from hyeto.plots.idf import Estimate
from hyeto.plots.plot import Axis, Plot, Trace, amount_axis, round_steps
from hyeto.queries.station.series import RankRow


def series_plot(peaks: Sequence[RankRow], fit: Sequence[Estimate]) -> Plot:
    """One variable's peaks at their empirical return periods, and its fit with one standard deviation."""
    periods, values = [peak.return_period_years for peak in peaks], [peak.value for peak in peaks]
    traces = [Trace("dots", periods, values, "Observed peaks")]
    if fit:
        table = sorted((row.return_period_years, row.estimate, row.std) for row in fit)
        years, estimate, std = zip(*table, strict=True)
        band = Trace("band", years, estimate, "± 1 standard deviation", std)
        traces[:0] = [band, Trace("line", years, estimate, "Fit")]
        periods, values = [*periods, *years], [*values, *band.limits[1]]
    steps = round_steps(min(periods) * 0.99, max(periods))
    ticks = [(step, f"{step:g}") for step in steps if len(steps) <= 7 or f"{step:e}".startswith("1")]
    x = Axis("Return period (years)", steps[0], steps[-1], tuple(ticks), logarithmic=True)
    y = amount_axis(f"{peaks[0].variable} ({peaks[0].unit})", max(values), 0.01)
    return Plot(f"The peaks of {peaks[0].variable} against their return periods", x, y, traces)


def series_panels(peaks: Sequence[RankRow], rows: Sequence[Estimate]) -> list[Draw]:
    return [
        partial(
            draw_plot,
            series_plot([p for p in peaks if p.variable == name], [r for r in rows if r.variable == name]),
        )
        for name in dict.fromkeys(peak.variable for peak in peaks)
    ]


def save_series(path: Path, title: str, peaks: Sequence[RankRow], rows: Sequence[Estimate]) -> None:
    save(path, title, series_panels(peaks, rows))
