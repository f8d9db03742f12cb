"""Design rain from a station's own series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from hyeto.design.limits import fiducial_draws, upper_limits
from hyeto.design.pareto import fit_pareto, t_year_std, t_year_value
from hyeto.errors import InputError, LimitError, RefusalError
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import ROW_UNIT, Amount, Column
from hyeto.queries.station.both_ways import Label, moved_values, moved_warnings
from hyeto.queries.station.crossings import consistent_rows, crossing_warnings
from hyeto.queries.station.selection import (
    DEFAULT_SELECTION,
    Selection,
    Series,
    named_variables,
    nothing_answered,
    select,
)
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record

METHOD = "local generalised Pareto fit by L-moments (SVK Skrift 26)"
DEFAULT_RETURN_PERIODS_YEARS = (1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
# This project's bounds.
MAX_RETURN_PERIODS = 100
MAX_RETURN_PERIOD_YEARS = 100_000
MAX_SAFETY_FACTOR = 5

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
