"""IDF curves, and a series against its fit."""

from collections.abc import Sequence

from hyeto.dashboard.charts.axes import Axis, Chart, Mark, amount_axis, dots, line, round_steps
from hyeto.queries.regional.site import RegionalRow
from hyeto.queries.station.design import DesignRow
from hyeto.queries.station.series import RankRow
from hyeto.rain.variables import parse_variable

_DURATION_TICKS = ((10, "10 min"), (60, "1 h"), (180, "3 h"), (720, "12 h"), (2880, "48 h"))
_CURVE_STYLES = 7


def idf_chart(rows: Sequence[DesignRow | RegionalRow]) -> Chart | None:
    """One curve of design values for each return period; None if no row has a duration."""
    curves: dict[float, list[tuple[float, float]]] = {}
    for row in rows:
        if (minutes := parse_variable(row.variable).duration_min) and row.design_value > 0:
            curves.setdefault(row.return_period_years, []).append((minutes, row.design_value))
    if not curves:
        return None
    values = [value for points in curves.values() for _, value in points]
    steps = round_steps(min(values) * 0.99, max(values) * 1.01)
    x = Axis("Duration", 9, 3200, _DURATION_TICKS, logarithmic=True)
    y = Axis("Intensity (µm/s)", steps[-1], steps[0], tuple((s, f"{s:g}") for s in steps), logarithmic=True)
    marks, key = [], []
    for number, period in enumerate(sorted(curves, reverse=True)):
        style, points = f"c{number % _CURVE_STYLES}", sorted(curves[period])
        marks += [Mark(f"curve {style}", line(x, y, points)), Mark(f"dots {style}", dots(x, y, points))]
        key.append((f"curve {style}", f"{period:g} year{'s' * (period != 1)}"))
    return Chart("Intensity against duration, for each return period", x, y, tuple(marks), tuple(key))


def series_chart(peaks: Sequence[RankRow], fit: Sequence[DesignRow]) -> Chart:
    """One variable's peaks at their empirical return periods, and its fit with one standard deviation."""
    rows: list[RankRow | DesignRow] = [*peaks, *fit]
    periods = [row.return_period_years for row in rows]
    steps = round_steps(min(periods) * 0.99, max(periods))
    ticks = [(step, f"{step:g}") for step in steps if len(steps) <= 7 or f"{step:e}".startswith("1")]
    x = Axis("Return period (years)", steps[0], steps[-1], tuple(ticks), logarithmic=True)
    largest = max([row.value for row in peaks] + [row.estimate + row.std for row in fit])
    y = amount_axis(f"{rows[0].variable} ({rows[0].unit})", largest, 0.01)
    marks, key = [], [("dots c0", "Observed peaks")]
    if fit:
        upper = [(row.return_period_years, row.estimate + row.std) for row in fit]
        lower = [(row.return_period_years, max(row.estimate - row.std, 0)) for row in reversed(fit)]
        marks.append(Mark("spread", line(x, y, upper + lower) + "z"))
        marks.append(Mark("curve fit", line(x, y, ((row.return_period_years, row.estimate) for row in fit))))
        key += [("curve fit", "Fit"), ("spread", "± 1 standard deviation")]
    marks.append(Mark("dots c0", dots(x, y, ((row.return_period_years, row.value) for row in peaks))))
    return Chart(
        f"The peaks of {rows[0].variable} against their return periods", x, y, tuple(marks), tuple(key)
    )
