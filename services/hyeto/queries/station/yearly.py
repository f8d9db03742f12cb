"""Yearly maxima, and the Gumbel and GEV estimates from them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

import numpy as np

from hyeto.design.yearly import fit_gev, fit_gumbel, series_return_period, yearly_value
from hyeto.errors import RefusalError
from hyeto.queries.answer import Answer, TimeRange, outage_spans
from hyeto.queries.columns import Amount, Column
from hyeto.queries.station.both_ways import Label, both_ways, largest_peaks
from hyeto.queries.station.days import peaks_of
from hyeto.queries.station.design import check_return_periods
from hyeto.queries.station.observation import Observations
from hyeto.queries.station.selection import examine, named_variables, nothing_answered
from hyeto.rain.minutes import clip, from_minute, total_min
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.season import WHOLE_YEAR, Season

METHOD = "maxima by calendar year"
DEFAULT_RETURN_PERIODS_YEARS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
MIN_COVERAGE = 0.8  # this project's choice


@dataclass(frozen=True)
class MaximumRow:
    """`coverage` is the observed share of the year or season. A dry one has the value 0 and no time.

    Time in steps too long for the variable is not observed.
    """

    variable: str
    year: int
    time: datetime | None
    value: Amount
    unit: str
    coverage: Annotated[float, Column(".2f")]
    used: bool


@dataclass(frozen=True)
class YearlyRow:
    """Design rain from the partial duration series is comparable at `pds_return_period_years`."""

    variable: str
    distribution: str
    return_period_years: float
    estimate: Amount
    unit: str
    kappa: Annotated[float, Column(".3f")]
    count: int
    pds_return_period_years: Annotated[float, Column(".2f")]


@dataclass(frozen=True)
class MaximaQuery:
    variables: tuple[str, ...] = ()
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    season: Season = WHOLE_YEAR

    def run(self, record: Record) -> Answer[MaximumRow]:
        return both_ways(
            record, self.policy, lambda policy: replace(self, policy=policy)._one_way(record), largest_peaks
        )

    def _one_way(self, record: Record) -> Answer[MaximumRow]:
        variables = named_variables(self.variables)
        outages = outage_spans(self.outages)
        observations = Observations(record, outages, self.season)
        basis, warnings = examine(record, variables, observations, self.policy, outages, METHOD)
        years = self.season.spans(record.period) if record.period else {}
        rows, refusals = [], []
        for variable in variables:
            observation = observations.of(variable)
            if observation.unresolved:
                refusals.append(f"{variable.name}: {observation.unresolved}")
                continue
            peaks = observation.counted(peaks_of(record, variable, 0.0, self.policy))
            for year, span in years.items():
                within = peaks.where((peaks.time_min >= span.start_min) & (peaks.time_min < span.end_min))
                time = from_minute(int(within.time_min[within.value.argmax()])) if len(within) else None
                share = total_min(clip(observation.observed, span)) / total_min([span])
                used = share >= MIN_COVERAGE * observation.months.present_share
                value = float(within.value.max(initial=0.0))
                rows.append(MaximumRow(variable.name, year, time, value, variable.unit, share, used))
        if refusals and not rows:
            raise nothing_answered(record, "yearly maxima", refusals)
        warnings += _short_year_warnings(rows)
        return Answer(tuple(rows), basis, tuple(warnings), tuple(refusals))


@dataclass(frozen=True)
class YearlyQuery:
    """The levels that a year's maximum exceeds with probability 1 / T, by both distributions."""

    maxima: MaximaQuery
    return_periods_years: tuple[float, ...] = DEFAULT_RETURN_PERIODS_YEARS

    def __post_init__(self) -> None:
        check_return_periods(self.return_periods_years)

    def run(self, record: Record) -> Answer[YearlyRow]:
        return both_ways(
            record,
            self.maxima.policy,
            lambda policy: replace(self, maxima=replace(self.maxima, policy=policy))._one_way(record),
            _estimates,
        )

    def _one_way(self, record: Record) -> Answer[YearlyRow]:
        maxima = self.maxima._one_way(record)
        rows: list[YearlyRow] = []
        refusals = list(maxima.refusals)
        for variable in named_variables(self.maxima.variables):
            name, unit = variable.name, variable.unit
            if any(refusal.startswith(f"{name}: ") for refusal in maxima.refusals):
                continue
            values = np.array([row.value for row in maxima.rows if row.variable == name and row.used])
            for distribution, fit_of in (("gumbel", fit_gumbel), ("gev", fit_gev)):
                try:
                    fit = fit_of(values)
                except RefusalError as refusal:
                    refusals.append(f"{name}: {refusal}")
                    continue
                for period in map(float, dict.fromkeys(self.return_periods_years)):
                    try:
                        value, same = yearly_value(fit, period), series_return_period(period)
                    except RefusalError as refusal:
                        refusals.append(f"{name}: {refusal}")
                        continue
                    rows.append(
                        YearlyRow(name, distribution, period, value, unit, fit.kappa, len(values), same)
                    )
        refusals = list(dict.fromkeys(refusals))
        if not rows:
            raise nothing_answered(record, "fit of yearly maxima", refusals)
        warnings = list(maxima.warnings)
        if counts := [row.count for row in rows if row.return_period_years > row.count]:
            warnings.append(f"return periods beyond the {min(counts)} years of maxima are extrapolated")
        return Answer(tuple(rows), maxima.basis, tuple(warnings), tuple(refusals))


def _estimates(rows: Sequence[YearlyRow]) -> dict[Label, float]:
    return {
        Label(
            f"{row.variable} by {row.distribution} at T = {row.return_period_years:g}", row.unit
        ): row.estimate
        for row in rows
    }


def _short_year_warnings(rows: Sequence[MaximumRow]) -> list[str]:
    unused: dict[str, list[str]] = {row.variable: [] for row in rows}
    for row in rows:
        if not row.used:
            unused[row.variable].append(str(row.year))
    variables = defaultdict(list)
    for name, years in unused.items():
        variables[", ".join(years)].append(name)
    return [
        f"years observed for less than {MIN_COVERAGE * 100:g} % are left out of fits"
        f"{' of ' + ', '.join(names) if len(variables) > 1 else ''}: {years}"
        for years, names in variables.items()
        if years
    ]
