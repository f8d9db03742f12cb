"""A series against its fit."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from hyeto.plots.figure import Draw, plain_log_x, save
from hyeto.plots.idf import Estimate
from hyeto.queries.station.series import RankRow


def draw_series(peaks: Sequence[RankRow], rows: Sequence[Estimate], axes: Axes) -> None:
    """One variable's peaks at their empirical return periods."""
    if rows:
        table = sorted((row.return_period_years, row.estimate, row.std) for row in rows)
        years, estimate, std = np.array(table).T
        axes.fill_between(years, estimate - std, estimate + std, alpha=0.2, linewidth=0, label="± std")
        axes.plot(years, estimate, label="Fit")
    periods, values = [peak.return_period_years for peak in peaks], [peak.value for peak in peaks]
    axes.plot(periods, values, "k.", markersize=4, label="Peaks")
    plain_log_x(axes)
    axes.set_xlabel("Return period (years)")
    axes.set_ylabel(f"{peaks[0].variable} ({peaks[0].unit})")
    axes.legend(fontsize="small", loc="upper left")


def series_panels(peaks: Sequence[RankRow], rows: Sequence[Estimate]) -> list[Draw]:
    return [
        partial(
            draw_series,
            [peak for peak in peaks if peak.variable == name],
            [row for row in rows if row.variable == name],
        )
        for name in dict.fromkeys(peak.variable for peak in peaks)
    ]


def save_series(path: Path, title: str, peaks: Sequence[RankRow], rows: Sequence[Estimate]) -> None:
    save(path, title, series_panels(peaks, rows))
