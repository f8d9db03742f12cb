"""How rare an observed or running event is."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

import numpy as np

from hyeto.design.pareto import ParetoFit, fit_pareto
from hyeto.design.return_periods import fitted_return_period
from hyeto.errors import InputError, NotFoundError, RefusalError
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import Amount, Column
from hyeto.queries.regional.site import Site
from hyeto.queries.station.both_ways import Label, both_ways
from hyeto.queries.station.days import day_depths, has_daily_totals
from hyeto.queries.station.design import MAX_RETURN_PERIOD_YEARS, METHOD
from hyeto.queries.station.events import is_open
from hyeto.queries.station.replacements import replacement_warnings
from hyeto.queries.station.resolution import resolution_warnings
from hyeto.queries.station.selection import (
    DEFAULT_SELECTION,
    Selection,
    named_variables,
    nothing_answered,
    select,
)
from hyeto.rain.event import Event
from hyeto.rain.minutes import Span, between, from_minute, minute_text, time_text, to_minute
from hyeto.rain.peaks import Hyetograph
from hyeto.rain.policy import Policy, counts
from hyeto.rain.record import Record
from hyeto.rain.variables import STANDARD, Measure, Variable

DEFAULT_VARIABLES = (*(variable.name for variable in STANDARD if variable.duration_min), "dph")

_Fitted = tuple[Variable, ParetoFit, float | None]  # with the observed years, if the fit is local


@dataclass(frozen=True)
class RarityRow:
    """`note` says why there is no return period, or why it is doubtful."""

    variable: str
    start_time: datetime
    end_time: datetime
    value: Amount
    unit: str
    return_period_years: Annotated[float | None, Column(".1f")]
    note: str


@dataclass(frozen=True)
class RarityQuery:
    """The event at `time`, or the latest; with `until`, all the events between the two as one storm.

    It is compared with the regional model at `site`, or else with the station's own fit.
    """

    time: datetime | None = None
    until: datetime | None = None
    variables: tuple[str, ...] = ()
    site: Site | None = None
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    selection: Selection = DEFAULT_SELECTION

    def __post_init__(self) -> None:
        if any(time is not None and time.tzinfo is None for time in (self.time, self.until)):
            raise InputError("the times of a storm need a time zone")
        if self.until is not None and (self.time is None or self.until <= self.time):
            raise InputError("a storm with an end (--until) needs an earlier start (--at)")
        local = (self.policy, self.outages, self.selection)
        if self.site is not None and local != (Policy.DEFAULT, (), DEFAULT_SELECTION):
            raise InputError(
                "a policy, outages, thresholds and a season shape the station's own fit, "
                "and not the regional model: leave them out"
            )

    def run(self, record: Record) -> Answer[RarityRow]:
        if self.site:
            return self._one_way(record)
        return both_ways(
            record, self.policy, lambda policy: replace(self, policy=policy)._one_way(record), _return_periods
        )

    def _one_way(self, record: Record) -> Answer[RarityRow]:
        events = self._storm(record)
        variables = named_variables(self.variables or DEFAULT_VARIABLES)
        fits = self._regional(self.site, record, variables) if self.site else self._local(record, variables)
        if not fits.rows:
            raise nothing_answered(record, "return period", fits.refusals)
        rain = Hyetograph(events)
        start, end = from_minute(events[0].start_min), from_minute(events[-1].end_min)
        rows = []
        for variable, fit, years in fits.rows:
            if variable.measure == Measure.DAY_DEPTH and has_daily_totals(record):
                peaks = day_depths(record, rain)
            else:
                peaks = rain.peaks(variable)
            value = float(peaks.value.max(initial=0.0))
            rows.append(
                RarityRow(variable.name, start, end, value, variable.unit, *_rated(fit, value, years))
            )
        steps = resolution_warnings(record, variables, max(event.resolution_min for event in events))
        warnings = dict.fromkeys((*fits.warnings, *steps, *self._storm_warnings(record, events)))
        return Answer(tuple(rows), fits.basis, tuple(warnings), fits.refusals)

    def _storm(self, record: Record) -> Sequence[Event]:
        if self.time is None:
            if latest := record.events()[-1:]:
                return latest
            raise NotFoundError(f"station {record.station.id} has no events")
        minute = to_minute(self.time)
        # An event's own start and end both name it.
        span = between(self.time, self.until) if self.until else Span(minute - 1, minute + 1)
        if events := record.events(span):
            return events if self.until else events[-1:]
        message = f"station {record.station.id} has no event "
        message += f"from {span}" if self.until else f"at {time_text(self.time)}"
        with suppress(IndexError):
            following = record.events(between(self.time, None), 1)[0]
            message += f", and the next starts at {minute_text(following.start_min)}"
        raise NotFoundError(f"{message}: see `hyeto events`")

    def _local(self, record: Record, variables: Sequence[Variable]) -> Answer[_Fitted]:
        selected = select(record, variables, self.selection, self.policy, self.outages, METHOD, listing=True)
        fits, refusals = [], list(selected.refusals)
        for series in selected.series:
            try:
                fit = fit_pareto(series.peaks.value, series.threshold, series.observed_years)
                fits.append((series.variable, fit, series.observed_years))
            except RefusalError as refusal:
                refusals.append(f"{series.variable.name}: {refusal}")
        return Answer(tuple(fits), selected.basis, selected.warnings, tuple(refusals))

    @staticmethod
    def _regional(site: Site, record: Record, variables: Sequence[Variable]) -> Answer[_Fitted]:
        fits, refusals = [], []
        for variable in variables:
            try:
                fits.append((variable, site.fit(variable), None))
            except RefusalError as refusal:
                refusals.append(f"{variable.name}: {refusal}")
        warnings = site.warnings([variable.name for variable, _, _ in fits]) + record.warnings()
        if record.station.simulated:
            warnings.append(f"the rain of station {record.station.id} is simulated")
        return Answer(tuple(fits), site.basis(), tuple(warnings), tuple(refusals))

    def _storm_warnings(self, record: Record, events: Sequence[Event]) -> list[str]:
        warnings = []
        if is_open(events[-1], record):
            warnings.append("the event is still running, so its values and return periods can yet rise")
        if not all(counts(event, self.policy, record.station.operation) for event in events):
            warnings.append(
                "some or all of this rain does not count in the station's series, and is rated as it was "
                "recorded: see its status and verdict in `hyeto events`"
            )
        if self.site:  # The station's own fit has warned of all its replacements.
            warnings += replacement_warnings(record, [event.span for event in events])
        if not self.selection.season.holds(np.array([events[0].start_min])).all():
            warnings.append(f"the event lies outside the {self.selection.season} that it is compared with")
        return warnings


def _return_periods(rows: Sequence[RarityRow]) -> dict[Label, float]:
    return {
        Label(f"the return period of {row.variable}", "years"): row.return_period_years
        for row in rows
        if row.return_period_years is not None
    }


def _rated(fit: ParetoFit, value: float, observed_years: float | None) -> tuple[float | None, str]:
    if value < fit.threshold:
        return None, f"below the threshold: more often than {fit.rate:.2g} times a year"
    period = fitted_return_period(fit, value)
    if period > MAX_RETURN_PERIOD_YEARS:
        return None, f"rarer than once in {MAX_RETURN_PERIOD_YEARS:,} years by this fit: check the rain"
    if observed_years is not None and period > observed_years:
        return period, f"beyond the {observed_years:.1f} observed years"
    return period, ""
