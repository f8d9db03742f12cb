"""The time that a variable's peaks are counted over: observed, finely enough, and fairly over the seasons."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from hyeto.queries.answer import Basis
from hyeto.queries.span_arrays import inside
from hyeto.queries.station.month_coverage import MonthCoverage
from hyeto.queries.station.resolution import coarse_time, resolution_warnings, usual_steps
from hyeto.rain.minutes import ALL_TIME, YEAR_MIN, Span, clip, hull, subtract, total_min
from hyeto.rain.peaks import Peaks
from hyeto.rain.record import Record
from hyeto.rain.season import WHOLE_YEAR, Season
from hyeto.rain.variables import Variable

_NAMED_SPANS = 3
_REMEMBERED_OUTAGES = 2000  # bounds the memory that a server spends on a station

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Observation:
    """`observed` is the time that counts, and `coarse` the time left out for its long steps.

    If no time resolves the variable, none is left out, and `unresolved` says why its peaks support no fit.
    """

    observed: Sequence[Span]
    coarse: Sequence[Span]
    season: Season
    months: MonthCoverage
    years: float
    unresolved: str = ""

    def counted(self, peaks: Peaks) -> Peaks:
        """Those of the season, outside the coarse time."""
        if self.season != WHOLE_YEAR:
            peaks = peaks.where(self.season.holds(peaks.time_min))
        return peaks.where(~inside(peaks.time_min, self.coarse)) if self.coarse else peaks

    def years_behind(self, peaks: Peaks) -> float:
        """What to divide the number of counted peaks by, for their yearly rate."""
        return self.years if self.months.is_even else self.months.years_behind(peaks.time_min)


class Observations:
    """A record's observation of each variable. `outages` are those that the record does not know of.

    With a season, years are seasons.
    """

    def __init__(self, record: Record, outages: Sequence[Span] = (), season: Season = WHOLE_YEAR) -> None:
        self._record, self._season = record, season

        def whole() -> Observation:
            return self._observation(subtract(record.observed(), outages), ())

        self._whole = (
            once_observed(record, "observation", outages, whole) if season == WHOLE_YEAR else whole()
        )
        self._by_coarse_time: dict[tuple[Span, ...], Observation] = {}
        self._by_name: dict[str, Observation] = {}

    def of(self, variable: Variable) -> Observation:
        if variable.name not in self._by_name:
            coarse = coarse_time(self._record, variable)
            if coarse not in self._by_coarse_time:
                self._by_coarse_time[coarse] = self._without(coarse)
            self._by_name[variable.name] = self._by_coarse_time[coarse]
        return self._by_name[variable.name]

    def basis(self, basis: Basis, variables: Sequence[Variable]) -> Basis:
        """With the most years that a variable has. The method names the variables that have fewer."""
        groups = self._groups(variables)
        years = max((one.years for one in groups), default=self._whole.years)
        method = basis.method if self._season == WHOLE_YEAR else f"{basis.method}, {self._season}"
        fewer = [f"{_names(own)}: {one.years:.2f} years" for one, own in groups.items() if one.years < years]
        method += f", each over the time that resolves it ({'; '.join(fewer)})" if fewer else ""
        return replace(basis, method=method, observed_years=years)

    def warnings(self, variables: Sequence[Variable]) -> list[str]:
        record, warnings = self._record, list(self._whole.months.warnings)
        for one, own in self._groups(variables).items():
            if not one.coarse:
                warnings += resolution_warnings(record, own)
                continue
            times = record.event_times()
            step_min = int(times.resolution_min[~inside(times.start_min, one.coarse)].max())
            warnings += [self._left_out(one, own), *resolution_warnings(record, own, step_min)]
            if self._whole.months.is_even:
                warnings += [f"for {_names(own)}, {text}" for text in one.months.warnings]
        return warnings

    def _groups(self, variables: Sequence[Variable]) -> dict[Observation, list[Variable]]:
        groups = defaultdict(list)
        for variable in variables:
            one = self.of(variable)
            groups[one if one.coarse else self._whole].append(variable)
        return groups

    def _without(self, coarse: tuple[Span, ...]) -> Observation:
        if coarse == (ALL_TIME,):
            reason = (
                f"the record has {usual_steps(self._record, coarse)}, which are too long to show it: "
                "use a longer duration, a finer record or the regional model"
            )
            return replace(self._whole, unresolved=reason)
        return self._observation(subtract(self._whole.observed, coarse), coarse) if coarse else self._whole

    def _observation(self, observed: Sequence[Span], coarse: Sequence[Span]) -> Observation:
        months = MonthCoverage.of(observed, self._season)
        return Observation(observed, coarse, self._season, months, months.years)

    def _left_out(self, one: Observation, variables: Sequence[Variable]) -> str:
        lost = subtract(self._whole.observed, one.observed)
        spans = [hull(parts) for span in one.coarse if (parts := clip(lost, span))]
        dates = ", ".join(map(str, spans[:_NAMED_SPANS])) + ", …" * (len(spans) > _NAMED_SPANS)
        return (
            f"{total_min(lost) / YEAR_MIN:.2f} years of {usual_steps(self._record, one.coarse)} ({dates}) "
            f"are too coarse for {_names(variables)}, and are left out there with their rain"
        )


def once_observed(
    record: Record, name: object, outages: Sequence[Span], work: Callable[[], _Value]
) -> _Value:
    """As `Record.once`, for what rests on the observed time, less any `outages` that the asker knows of."""
    if outages or record.station.end_time is not None:  # A stated end lets the period grow with the clock.
        return work()
    known = record.outages()  # Only the last can change with the clock.
    return record.once((name, *known[-1:]), work) if len(known) <= _REMEMBERED_OUTAGES else work()


def _names(variables: Iterable[Variable]) -> str:
    return ", ".join(variable.name for variable in variables)
