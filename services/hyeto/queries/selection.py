"""Which peaks make a series: the thresholds and the season."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hyeto.design.thresholds import threshold_for_rate
from hyeto.errors import InputError, LimitError, RefusalError
from hyeto.queries.answer import Basis, Period, basis_of, outage_spans
from hyeto.queries.days import peaks_of
from hyeto.queries.doubts import record_warnings, resolution_warnings
from hyeto.rain.minutes import clip, subtract, total_min
from hyeto.rain.peaks import Peaks
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.season import WHOLE_YEAR, Season
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS, Variable, parse_variable

# This project's choices. The default rate is near what the thresholds of SVK Skrift 26 give in Denmark.
DEFAULT_RATE_PER_YEAR = 3.0
REASONABLE_RATES_PER_YEAR = (1.0, 10.0)
MAX_RATE_PER_YEAR = 100
MAX_VARIABLES = 100


def check_thresholds(thresholds: Sequence[tuple[str, float]]) -> None:
    names = [parse_variable(name).name for name, _ in thresholds]
    if len(set(names)) < len(names):
        raise InputError("a variable has two thresholds: give it one")
    for name, value in thresholds:
        if not (math.isfinite(value) and value > 0):
            raise InputError(f"the threshold of {name} is {value:g}, and must be above 0")


@dataclass(frozen=True)
class Selection:
    """A variable's threshold is the first there is of: its entry in `thresholds` (µm/s or mm), the one that
    gives `rate_per_year`, that of SVK Skrift 26, and the one that gives three peaks a year.
    """

    thresholds: tuple[tuple[str, float], ...] = ()
    rate_per_year: float | None = None
    season: Season = WHOLE_YEAR

    def __post_init__(self) -> None:
        check_thresholds(self.thresholds)
        if self.rate_per_year is not None and not 0 < self.rate_per_year <= MAX_RATE_PER_YEAR:
            raise InputError(
                f"the rate is {self.rate_per_year:g}, and must be above 0 and at most "
                f"{MAX_RATE_PER_YEAR} a year"
            )


DEFAULT_SELECTION = Selection()


@dataclass(frozen=True)
class Series:
    """`observed_years` is the time in which the record could have shown these peaks."""

    variable: Variable
    threshold: float
    peaks: Peaks
    observed_years: float


@dataclass(frozen=True)
class Selected:
    """The series that a record gives, and why it gives no others. With a season, years are seasons."""

    series: tuple[Series, ...]
    basis: Basis
    warnings: tuple[str, ...]
    refusals: tuple[str, ...]


def named_variables(names: Sequence[str]) -> list[Variable]:
    """The named variables, each once; the 14 if none is named."""
    if len(names) > MAX_VARIABLES:
        raise LimitError(f"{len(names)} variables are too many: ask for at most {MAX_VARIABLES} at a time")
    return list(dict.fromkeys(map(parse_variable, names))) or list(STANDARD)


def select(
    record: Record,
    variables: Sequence[Variable],
    selection: Selection,
    policy: Policy,
    outages: Sequence[Period],
    method: str,
) -> Selected:
    stated = {parse_variable(name): value for name, value in selection.thresholds}
    if unused := [variable.name for variable in stated if variable not in variables]:
        raise InputError(f"{unused[0]} has a threshold but is not asked for: add it to the variables")
    basis, warnings = examine(record, variables, selection.season, policy, outages, method)
    series, refusals = [], []
    for variable in variables:
        threshold = stated.get(variable)
        if threshold is None and selection.rate_per_year is None:
            threshold = STANDARD_THRESHOLDS.get(variable.name)
        peaks = peaks_of(record, variable, threshold or 0.0, policy)
        if selection.season != WHOLE_YEAR:
            peaks = peaks.where(selection.season.holds(peaks.time_min))
        if threshold is None:
            rate = selection.rate_per_year or DEFAULT_RATE_PER_YEAR
            try:
                threshold = threshold_for_rate(peaks.value, rate, basis.observed_years)
            except RefusalError as refusal:
                refusals.append(f"{variable.name}: {refusal}")
                continue
        series.append(Series(variable, threshold, peaks.above(threshold), basis.observed_years))
    if own := [s for s in series if s.threshold != STANDARD_THRESHOLDS.get(s.variable.name)]:
        listed = ", ".join(f"{s.variable.name} {s.threshold:.4g} {s.variable.unit}" for s in own)
        basis = replace(basis, method=f"{basis.method}, with thresholds of its own ({listed})")
    warnings += _rate_warnings(series)
    return Selected(tuple(series), basis, tuple(warnings), tuple(refusals))


def examine(
    record: Record,
    variables: Sequence[Variable],
    season: Season,
    policy: Policy,
    outages: Sequence[Period],
    method: str,
) -> tuple[Basis, list[str]]:
    """What a record's peaks rest on, and what is doubtful in them, whatever the threshold."""
    spans = outage_spans(outages)
    basis = basis_of(record, policy, method, spans)
    if season != WHOLE_YEAR:
        observed = subtract(record.observed(), spans)
        seasons = season.spans(record.period).values() if record.period else ()
        years = sum(total_min(clip(observed, span)) for span in seasons) / season.mean_length_min
        basis = replace(basis, method=f"{method}, {season}", observed_years=years)
    return basis, record_warnings(record, basis, spans) + resolution_warnings(record, variables)


def nothing_answered(record: Record, what: str, refusals: Sequence[str]) -> RefusalError:
    others = f" ({len(refusals) - 1} more refusals follow from this record)" if refusals[1:] else ""
    return RefusalError(f"station {record.station.id} gives no {what}. {refusals[0]}{others}")


def _rate_warnings(series: Sequence[Series]) -> list[str]:
    low, high = REASONABLE_RATES_PER_YEAR
    # Part of a year says nothing of the rate in a whole one.
    rates = {s.variable.name: len(s.peaks) / s.observed_years for s in series if s.observed_years >= 1}
    odd = [f"{name} {rate:.3g}" for name, rate in rates.items() if not low <= rate <= high]
    if not odd:
        return []
    return [
        f"the thresholds give an unreasonable number of peaks a year ({', '.join(odd)}), outside {low:g} to "
        f"{high:g}. The default ones suit whole years in Denmark: try --rate {DEFAULT_RATE_PER_YEAR:g}"
    ]
