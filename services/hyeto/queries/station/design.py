"""Design rain from a station's own series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from hyeto.design.isotonic import isotonic_table
from hyeto.design.limits import fiducial_draws, upper_limits
from hyeto.design.pareto import fit_pareto, t_year_std, t_year_value
from hyeto.errors import InputError, LimitError, RefusalError
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import ROW_UNIT, Amount, Column
from hyeto.queries.station.both_ways import Label, moved_values, moved_warnings
from hyeto.queries.station.selection import (
    DEFAULT_SELECTION,
    Selection,
    Series,
    named_variables,
    nothing_answered,
    select,
)
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import parse_variable

METHOD = "local generalised Pareto fit by L-moments (SVK Skrift 26)"
DEFAULT_RETURN_PERIODS_YEARS = (1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
# This project's bounds.
MAX_RETURN_PERIODS = 100
MAX_RETURN_PERIOD_YEARS = 100_000
MAX_SAFETY_FACTOR = 5

IDF_VARIABLES = ("i5m", "i10m", "i30m", "i60m", "i3h", "i6h", "i12h", "i24h", "i48h")
LIMIT_COLUMNS = ("upper_84", "upper_97_5")
BOTH_WAYS_COLUMNS = ("without_doubtful", "with_doubtful")


@dataclass(frozen=True)
class DesignRow:
    """The upper limits are the calibrated ones, at 84 and 97.5 %, where they were asked for.

    `without_doubtful` and `with_doubtful` are the design value with no doubtful event and with every one.
    They are given where those events move it by over 5 %, unless that fit is refused.
    """

    variable: str
    return_period_years: float
    estimate: Amount
    std: Amount
    design_value: Amount
    unit: str
    count: int
    observed_years: Annotated[float, Column(".2f")]
    upper_84: Annotated[float | None, Column(".3f", ROW_UNIT, "if set")] = None
    upper_97_5: Annotated[float | None, Column(".3f", ROW_UNIT, "if set")] = None
    without_doubtful: Annotated[float | None, Column(".3f", ROW_UNIT, "if set")] = None
    with_doubtful: Annotated[float | None, Column(".3f", ROW_UNIT, "if set")] = None


@dataclass(frozen=True)
class DesignQuery:
    """The design value is estimate + safety_factor · std. All 14 variables unless some are named.

    `outages` are starts and ends of times in which the gauge was down, though its record does not say so.
    `intervals` adds the calibrated limits. `consistent` evens out curves that cross, and leaves std as it is.
    """

    variables: tuple[str, ...] = ()
    return_periods_years: tuple[float, ...] = DEFAULT_RETURN_PERIODS_YEARS
    safety_factor: float = 0.0
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    selection: Selection = DEFAULT_SELECTION
    intervals: bool = False
    consistent: bool = False

    def __post_init__(self) -> None:
        check_return_periods(self.return_periods_years)
        check_safety_factor(self.safety_factor)

    def run(self, record: Record) -> Answer[DesignRow]:
        """A row that the record cannot answer becomes a refusal; if it can answer none, this raises."""
        answer = self._one_way(record)
        moved = moved_values(
            record,
            self.policy,
            answer.rows,
            lambda policy: replace(self, policy=policy, intervals=False)._one_way(record),
            lambda rows: {_label(row): row.design_value for row in rows},
        )
        rows = tuple(
            replace(row, without_doubtful=ways.without_doubtful, with_doubtful=ways.with_doubtful)
            if (ways := moved.get(_label(row)))
            else row
            for row in answer.rows
        )
        return replace(answer, rows=rows, warnings=(*answer.warnings, *moved_warnings(moved)))

    def _one_way(self, record: Record) -> Answer[DesignRow]:
        fits = self.separate_fits(record)
        answer = replace(fits, warnings=(*fits.warnings, *crossing_warnings(fits.rows, self.consistent)))
        if not self.consistent:
            return answer
        limits = ("upper_84", "upper_97_5") if self.intervals else ()
        rows = consistent_rows(fits.rows, ("estimate", "design_value", *limits))
        basis = fits.basis and replace(
            fits.basis, method=f"{fits.basis.method}, made consistent by isotonic regression"
        )
        return replace(answer, rows=tuple(rows), basis=basis)

    def separate_fits(self, record: Record) -> Answer[DesignRow]:
        """Each variable by itself, with no regard to curves that cross."""
        variables = named_variables(self.variables)
        selected = select(record, variables, self.selection, self.policy, self.outages, METHOD)
        rows: list[DesignRow] = []
        refusals = list(selected.refusals)
        for series in selected.series:
            answered, refused = self._fitted(series)
            rows += answered
            refusals += [f"{series.variable.name}: {refusal}" for refusal in refused]
        if not rows:
            raise nothing_answered(record, "design rain", refusals)
        warnings = list(selected.warnings)
        if unseen := [row for row in rows if row.return_period_years > row.observed_years]:
            beyond = sorted({row.return_period_years for row in unseen})
            years = min(row.observed_years for row in unseen)
            warnings.append(
                f"T = {', '.join(f'{period:g}' for period in beyond)} lies beyond the {years:.1f} observed "
                "years. There SVK Skrift 26 advises a regional model, and std is optimistic"
            )
        return Answer(tuple(rows), selected.basis, tuple(warnings), tuple(refusals))

    def _fitted(self, series: Series) -> tuple[list[DesignRow], list[RefusalError]]:
        name, unit, count = series.variable.name, series.variable.unit, len(series.peaks)
        years = series.observed_years
        try:
            fit = fit_pareto(series.peaks.value, series.threshold, years)
        except RefusalError as refusal:
            return [], [refusal]
        draws = fiducial_draws(fit, count) if self.intervals else None
        rows, refusals = [], []
        for period in map(float, dict.fromkeys(self.return_periods_years)):
            try:
                estimate, std = t_year_value(fit, period), t_year_std(fit, period)
            except RefusalError as refusal:
                refusals.append(refusal)
                continue
            value = estimate + self.safety_factor * std
            limits = upper_limits(draws, period) if draws else []
            rows.append(DesignRow(name, period, estimate, std, value, unit, count, years, *limits))
        return rows, refusals


def _label(row: DesignRow) -> Label:
    return Label(f"{row.variable} at T = {row.return_period_years:.10g}", row.unit)


def check_return_periods(return_periods_years: Sequence[float]) -> None:
    if not 1 <= len(return_periods_years) <= MAX_RETURN_PERIODS:
        error = LimitError if return_periods_years else InputError
        raise error(f"give from 1 to {MAX_RETURN_PERIODS} return periods")
    for years in return_periods_years:
        if not 0 < years <= MAX_RETURN_PERIOD_YEARS:
            raise InputError(
                f"a return period is {years:g}, and must be above 0 and at most "
                f"{MAX_RETURN_PERIOD_YEARS:,} years"
            )


def check_safety_factor(safety_factor: float) -> None:
    if not 0 <= safety_factor <= MAX_SAFETY_FACTOR:
        raise InputError(f"the safety factor is {safety_factor:g}, and must be from 0 to {MAX_SAFETY_FACTOR}")


def crossing_warnings(rows: Sequence[DesignRow], mended: bool) -> list[str]:
    """Separate fits can give less rain in a longer time. Names the largest such fall."""
    minutes = {name: parse_variable(name).duration_min for name in {row.variable for row in rows}}
    to_mm = {name: duration_min * MM_PER_MIN for name, duration_min in minutes.items() if duration_min}
    curves = sorted(
        (row for row in rows if row.variable in to_mm),
        key=lambda r: (r.return_period_years, to_mm[r.variable]),
    )
    pairs = [(a, b) for a, b in pairwise(curves) if a.return_period_years == b.return_period_years]
    for column in ("estimate", "design_value"):
        depths = [
            (a, b, getattr(a, column) * to_mm[a.variable], getattr(b, column) * to_mm[b.variable])
            for a, b in pairs
        ]
        if falls := [pair for pair in depths if pair[2] > pair[3] * (1 + 1e-9)]:
            short, long, more, less = max(falls, key=lambda pair: pair[2] - pair[3])
            others = f", the largest of {len(falls)} such falls" if falls[1:] else ""
            remedy = "This table evens that out" if mended else "Ask for a consistent table with --consistent"
            return [
                f"the separate fits cross: at T = {short.return_period_years:g} the "
                f"{column.replace('_', ' ')} is {more:.1f} mm for {short.variable} but {less:.1f} mm for "
                f"{long.variable}{others}. {remedy}"
            ]
    return []


def consistent_rows(rows: Sequence[DesignRow], columns: Sequence[str]) -> list[DesignRow]:
    """The nearest rows in whose columns depth never falls with duration or return period."""
    tables: dict[str, list[DesignRow]] = {}
    for row in rows:
        tables.setdefault("intensities" if _duration_min(row) else row.variable, []).append(row)
    changes: dict[DesignRow, dict[str, Any]] = {row: {} for row in rows}
    for table in tables.values():
        down = np.unique([_duration_min(row) for row in table], return_inverse=True)[1]
        across = np.unique([row.return_period_years for row in table], return_inverse=True)[1]
        to_mm = np.array([_to_mm(row) for row in table])
        for column in columns:
            depths = np.full((down.max() + 1, across.max() + 1), np.nan)
            depths[down, across] = to_mm * [getattr(row, column) for row in table]
            fitted = isotonic_table(depths)[down, across]
            for at in np.flatnonzero(fitted != depths[down, across]):
                changes[table[at]][column] = float(fitted[at] / to_mm[at])
    return [replace(row, **changes[row]) for row in rows]


def _duration_min(row: DesignRow) -> int:
    return parse_variable(row.variable).duration_min


def _to_mm(row: DesignRow) -> float:
    return _duration_min(row) * MM_PER_MIN or 1.0


def idf_variables(durations: Iterable[str] = (), at_site: bool = False) -> tuple[str, ...]:
    """From the shortest up. The regional model has no intensity over 5 minutes."""
    names = tuple(durations) or IDF_VARIABLES[at_site:]
    return tuple(sorted(names, key=lambda name: parse_variable(name).duration_min))
