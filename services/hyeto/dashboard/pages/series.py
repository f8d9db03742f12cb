"""A station's IDF curves and design values, and one variable's series against its fit."""

from dataclasses import replace

import numpy as np

from hyeto.dashboard.charts.axes import Chart
from hyeto.dashboard.charts.svg import chart_of, idf_chart
from hyeto.dashboard.design_table import POLICIES, design_table
from hyeto.dashboard.page import Page, PageRequest, attempt
from hyeto.plots.series import series_plot
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS, DesignQuery
from hyeto.queries.station.series import RankRow, RanksQuery
from hyeto.rain.policy import Policy
from hyeto.rain.variables import STANDARD_THRESHOLDS

_DEFAULTS = {"variable": "i10m", "policy": Policy.DEFAULT.value, "curves": "fitted"}
_LISTED_PEAKS = 200
_FIT_POINTS = 40


def series(page_request: PageRequest) -> Page:
    station, fields = (
        page_request.station(page_request.path["station"]),
        page_request.fields.with_defaults(_DEFAULTS),
    )
    policy, variable = (
        Policy(fields.choice("policy", POLICIES)),
        fields.choice("variable", STANDARD_THRESHOLDS),
    )
    query = DesignQuery(
        policy=policy, consistent=fields.choice("curves", ("fitted", "consistent")) != "fitted"
    )
    design, design_problem = attempt(lambda: page_request.ask(station.id, query))
    ranks, series_problem = attempt(
        lambda: page_request.ask(station.id, RanksQuery((variable,), policy=policy))
    )
    values = {
        "fields": fields,
        "station": station,
        "variables": [(name, name) for name in STANDARD_THRESHOLDS],
        "policies": POLICIES.items(),
        "design": design,
        "design_problem": design_problem,
        "idf": design and idf_chart(design.rows),
        "table": design and design_table(design.rows),
        "series": ranks,
        "series_problem": series_problem,
        "series_chart": _chart(page_request, station.id, query, ranks.rows) if ranks and ranks.rows else None,
        "listed": _LISTED_PEAKS,
    }
    return Page("series.html", values)


def _chart(
    page_request: PageRequest, station_id: str, query: DesignQuery, peaks: tuple[RankRow, ...]
) -> Chart:
    """A series that is too short for a fit is drawn alone; the IDF curves' refusals say why."""
    longest = max(peaks[0].return_period_years, *DEFAULT_RETURN_PERIODS_YEARS)
    periods = tuple(np.geomspace(peaks[-1].return_period_years, longest, _FIT_POINTS).tolist())
    curve = replace(query, variables=(peaks[0].variable,), return_periods_years=periods, consistent=False)
    fit, _ = attempt(lambda: page_request.ask(station_id, curve))
    return chart_of(series_plot(peaks, fit.rows if fit else ()))
