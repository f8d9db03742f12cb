"""The partial duration series, by time or by rank."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, ClassVar

import numpy as np

from hyeto.design.return_periods import Formula, empirical_return_period
from hyeto.errors import RefusalError
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import Amount, Column
from hyeto.queries.station.both_ways import both_ways, largest_peaks
from hyeto.queries.station.selection import (
    DEFAULT_SELECTION,
    Selection,
    named_variables,
    nothing_answered,
    select,
)
from hyeto.rain.minutes import from_minute
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record

METHOD = "peaks over the thresholds of SVK Skrift 26"


@dataclass(frozen=True)
class PeakRow:
    variable: str
    time: datetime
    value: Amount
    unit: str


@dataclass(frozen=True)
class RankRow:
    """`reliable` says that the return period is at most a quarter of the observed years."""

    COLUMNS: ClassVar = ("variable", "time", "value", "unit", "rank", "return_period_years", "reliable")

    variable: str
    rank: int
    time: datetime
    value: Amount
    unit: str
    return_period_years: Annotated[float, Column(".2f")]
    reliable: bool


@dataclass(frozen=True)
class SeriesQuery:
    """All 14 variables unless some are named."""

    variables: tuple[str, ...] = ()
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    selection: Selection = DEFAULT_SELECTION

    def run(self, record: Record) -> Answer[PeakRow]:
        return both_ways(
            record, self.policy, lambda policy: replace(self, policy=policy)._one_way(record), largest_peaks
        )

    def _one_way(self, record: Record) -> Answer[PeakRow]:
        variables = named_variables(self.variables)
        selected = select(record, variables, self.selection, self.policy, self.outages, METHOD, listing=True)
        if not selected.series:
            raise nothing_answered(record, "series", selected.refusals)
        rows = tuple(
            PeakRow(series.variable.name, from_minute(minute), value, series.variable.unit)
            for series in selected.series
            for minute, value in zip(series.peaks.time_min.tolist(), series.peaks.value.tolist(), strict=True)
        )
        return Answer(rows, selected.basis, selected.warnings, selected.refusals)


@dataclass(frozen=True)
class RanksQuery:
    """The series from the largest peak down, with empirical return periods. Equal peaks rank by time."""

    variables: tuple[str, ...] = ()
    formula: Formula = Formula.MEDIAN
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    selection: Selection = DEFAULT_SELECTION

    def run(self, record: Record) -> Answer[RankRow]:
        return both_ways(
            record, self.policy, lambda policy: replace(self, policy=policy)._one_way(record), largest_peaks
        )

    def _one_way(self, record: Record) -> Answer[RankRow]:
        variables = named_variables(self.variables)
        method = f"empirical return periods by the {self.formula} formula (SVK Skrift 26)"
        selected = select(record, variables, self.selection, self.policy, self.outages, method, listing=True)
        if selected.basis.observed_years <= 0:
            raise RefusalError(
                "no time was observed, so peaks have no rate: check the outages and the season"
            )
        if not selected.series:
            raise nothing_answered(record, "series", selected.refusals)
        rows = []
        for series in selected.series:
            name, unit, peaks = series.variable.name, series.variable.unit, series.peaks
            years = series.observed_years
            for rank, at in enumerate(np.argsort(-peaks.value, kind="stable"), start=1):
                period = empirical_return_period(rank, len(peaks), years, self.formula)
                time, value = from_minute(int(peaks.time_min[at])), float(peaks.value[at])
                rows.append(RankRow(name, rank, time, value, unit, period, period <= years / 4))
        return Answer(tuple(rows), selected.basis, selected.warnings, selected.refusals)
