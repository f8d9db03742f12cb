"""How the rain of a station's wettest 24 hours fell."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

import numpy as np

from hyeto.errors import RefusalError
from hyeto.queries.answer import Answer, basis_of
from hyeto.queries.columns import Column, Millimetres
from hyeto.queries.station.both_ways import Label, both_ways
from hyeto.queries.station.days import SHORTEST_DAY_MIN, day_depths, has_daily_totals
from hyeto.queries.station.record_warnings import record_warnings
from hyeto.queries.station.resolution import resolution_warnings
from hyeto.queries.storms.gauge_depths import rain_of
from hyeto.rain.minutes import DAY_MIN, Span, from_minute
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import intensity

METHOD = "the ten wettest 24 hours, each of its own spell (DNMI report 23/87)"
SHARE_HOURS = (1, 2, 3, 6, 12)
COUNT = 10


@dataclass(frozen=True)
class WettestRow:
    """A share is the depth of the wettest hours within the 24, over `depth_mm`.

    It is None where the rain is known only in longer steps than those hours.
    """

    start_time: datetime
    depth_mm: Millimetres
    share_1h: Annotated[float | None, Column(".2f")]
    share_2h: Annotated[float | None, Column(".2f")]
    share_3h: Annotated[float | None, Column(".2f")]
    share_6h: Annotated[float | None, Column(".2f")]
    share_12h: Annotated[float | None, Column(".2f")]


@dataclass(frozen=True)
class WettestQuery:
    policy: Policy = Policy.DEFAULT

    def run(self, record: Record) -> Answer[WettestRow]:
        return both_ways(
            record,
            self.policy,
            lambda policy: replace(self, policy=policy)._one_way(record),
            lambda rows: {Label("the wettest day", "mm"): rows[0].depth_mm},
        )

    def _one_way(self, record: Record) -> Answer[WettestRow]:
        peaks = record.peaks(intensity(DAY_MIN), 0.0, self.policy)
        if not len(peaks):
            raise RefusalError(f"station {record.station.id} has no rain that counts: try the policy `all`")
        rain = rain_of(record, self.policy)
        days = day_depths(record, record.hyetograph(self.policy)) if has_daily_totals(record) else None
        rows = []
        for start_min in peaks.time_min[np.argsort(-peaks.value, kind="stable")[:COUNT]].tolist():
            day = Span(start_min, start_min + DAY_MIN)
            depth_mm, within = rain.depth_mm(day), rain.within([day])
            step_min = max(event.resolution_min for event in record.events(day))
            shares = [
                within.wettest(hours * 60)[1] / depth_mm if hours * 60 >= step_min else None
                for hours in SHARE_HOURS
            ]
            if days and step_min >= SHORTEST_DAY_MIN:
                # A day has 23 or 25 hours when the clocks change.
                at = np.abs(days.time_min - start_min).argmin()
                start_min, depth_mm = int(days.time_min[at]), float(days.value[at])
            rows.append(WettestRow(from_minute(start_min), depth_mm, *shares))
        rows.sort(key=lambda row: -round(row.depth_mm, 4))
        basis = basis_of(record, self.policy, METHOD)
        warnings = record_warnings(record, basis)
        warnings += resolution_warnings(record, [intensity(60), intensity(DAY_MIN)])
        return Answer(tuple(rows), basis, tuple(warnings))
