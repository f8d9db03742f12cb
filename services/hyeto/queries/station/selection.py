"""Which peaks make a series: the thresholds and the season."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hyeto.design.pareto import MIN_PEAKS
from hyeto.design.thresholds import threshold_for_rate
from hyeto.errors import InputError, LimitError, RefusalError
from hyeto.queries.answer import Basis, TimeRange, basis_of, outage_spans
from hyeto.queries.station.days import peaks_of
from hyeto.queries.station.observation import Observation, Observations
from hyeto.queries.station.record_warnings import record_warnings
from hyeto.rain.minutes import Span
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
    outages: Sequence[TimeRange],
    method: str,
    listing: bool = False,
) -> Selected:
    """A variable that no time resolves is refused, unless its peaks are only wanted for a `listing`."""
    stated = {parse_variable(name): value for name, value in selection.thresholds}
    if unused := [variable.name for variable in stated if variable not in variables]:
        raise InputError(f"{unused[0]} has a threshold but is not asked for: add it to the variables")
    spans = outage_spans(outages)
    observations = Observations(record, spans, selection.season)
    basis, warnings = examine(record, variables, observations, policy, spans, method)
    series, refusals = [], []
    for variable in variables:
        threshold = stated.get(variable)
        if threshold is None and selection.rate_per_year is None:
            threshold = STANDARD_THRESHOLDS.get(variable.name)
        observation = observations.of(variable)
        try:
            one = series_of(record, variable, observation, policy, threshold, selection.rate_per_year)
            if not listing:
                check_resolved(one, observation)
            series.append(one)
        except RefusalError as refusal:
            refusals.append(f"{variable.name}: {observation.unresolved or refusal}")
    if own := [s for s in series if s.threshold != STANDARD_THRESHOLDS.get(s.variable.name)]:
        listed = ", ".join(f"{s.variable.name} {s.threshold:.4g} {s.variable.unit}" for s in own)
        basis = replace(basis, method=f"{basis.method}, with thresholds of its own ({listed})")
    warnings += _rate_warnings(series)
    return Selected(tuple(series), basis, tuple(warnings), tuple(refusals))


def series_of(
    record: Record,
    variable: Variable,
    observation: Observation,
    policy: Policy,
    threshold: float | None,
    rate_per_year: float | None = None,
) -> Series:
    """The peaks above a threshold or, with none, above the one that gives the rate."""
    peaks = observation.counted(peaks_of(record, variable, threshold or 0.0, policy))
    if threshold is None:
        rate = rate_per_year or DEFAULT_RATE_PER_YEAR
        threshold = threshold_for_rate(peaks.value, rate, observation.years)
        # With thin months the years depend on which peaks are taken.
        if (years := observation.years_behind(peaks.above(threshold))) != observation.years:
            threshold = threshold_for_rate(peaks.value, rate, years)
        peaks = peaks.above(threshold)
    return Series(variable, threshold, peaks, observation.years_behind(peaks))


def check_resolved(series: Series, observation: Observation) -> None:
    """Refuse a series that long steps have left with nothing to fit."""
    if observation.unresolved:
        raise RefusalError(observation.unresolved)
    if observation.coarse and len(series.peaks) < MIN_PEAKS:
        raise RefusalError(
            f"only {observation.years:.2f} years have steps short enough to show it, and their "
            f"{len(series.peaks)} peaks are too few for a fit: use a longer duration or the regional model"
        )


def examine(
    record: Record,
    variables: Sequence[Variable],
    observations: Observations,
    policy: Policy,
    outages: Sequence[Span],
    method: str,
) -> tuple[Basis, list[str]]:
    """What a record's peaks rest on, and what is doubtful in them, whatever the threshold."""
    basis = observations.basis(basis_of(record, policy, method, outages), variables)
    return basis, record_warnings(record, basis, outages) + observations.warnings(variables)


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
