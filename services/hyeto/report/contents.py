"""The answers that a report is made of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hyeto.design.return_periods import Formula
from hyeto.queries.answer import Answer, Query
from hyeto.queries.regional.site import RegionalRow
from hyeto.queries.station.design import DesignQuery, DesignRow
from hyeto.queries.station.events import EventRow, EventsQuery
from hyeto.queries.station.outages import OutageRow, OutagesQuery
from hyeto.queries.station.series import RankRow, RanksQuery

_SHORTEST_PLOTTED_YEARS = 0.1
_PLOTTED_POINTS = 60


@dataclass(frozen=True)
class StationContents:
    """`curves` are the fits at many return periods, for drawing."""

    design: Answer[DesignRow]
    curves: tuple[DesignRow, ...]
    peaks: tuple[RankRow, ...]
    events: tuple[EventRow, ...]
    outages: tuple[OutageRow, ...]


@dataclass(frozen=True)
class Contents:
    query: DesignQuery
    local: StationContents | None = None
    regional: Answer[RegionalRow] | None = None


def local_contents(query: DesignQuery, ask: Callable[[Query[Any]], Answer[Any]]) -> StationContents:
    design = ask(replace(query, intervals=True))
    longest = max(*query.return_periods_years, 2 * max(row.observed_years for row in design.rows))
    periods = tuple(np.geomspace(_SHORTEST_PLOTTED_YEARS, longest, _PLOTTED_POINTS).tolist())
    return StationContents(
        design,
        ask(replace(query, return_periods_years=periods, consistent=False)).rows,
        ask(RanksQuery(query.variables, Formula.MEDIAN, query.policy, query.outages, query.selection)).rows,
        ask(EventsQuery()).rows,
        ask(OutagesQuery()).rows,
    )
