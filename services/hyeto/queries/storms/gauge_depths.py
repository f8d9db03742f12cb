"""What the NERC method takes from a gauge: yearly maxima and five-year depths, of a year or a season."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.design.windows import Rain
from hyeto.queries.answer import Answer, TimeRange, outage_spans
from hyeto.queries.station.days import peaks_of
from hyeto.queries.station.design import DesignQuery, DesignRow
from hyeto.queries.station.observation import Observations
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.yearly import MIN_COVERAGE
from hyeto.rain.arrays import Floats
from hyeto.rain.minutes import Span, clip, subtract, total_min
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.season import WHOLE_YEAR, Season
from hyeto.rain.variables import Variable, intensity, parse_variable


def rain_of(record: Record, policy: Policy) -> Rain:
    hyetograph = record.hyetograph(policy)
    return Rain(hyetograph.minute, hyetograph.units)


def observed_years_of(observed: Sequence[Span], season: Season = WHOLE_YEAR) -> list[Span]:
    """The years or seasons that were observed well enough to have a maximum."""
    years = season.spans(Span(observed[0].start_min, observed[-1].end_min)).values() if observed else ()
    return [year for year in years if total_min(clip(observed, year)) >= MIN_COVERAGE * total_min([year])]


@dataclass(frozen=True)
class CatchmentGauge:
    record: Record
    policy: Policy
    season: Season
    outages: tuple[TimeRange, ...]

    def observed(self) -> list[Span]:
        return subtract(self.record.observed(), outage_spans(self.outages))

    def years(self, variable: Variable) -> list[Span]:
        observations = Observations(self.record, outage_spans(self.outages), self.season)
        return observed_years_of(observations.of(variable).observed, self.season)

    def yearly_maxima_mm(self, duration_min: int) -> Floats:
        rain = rain_of(self.record, self.policy)
        years = self.years(intensity(duration_min))
        return np.array([rain.within([year]).wettest(duration_min)[1] for year in years])

    def fixed_day_maxima_mm(self) -> Floats:
        variable = parse_variable("dpd")
        days = peaks_of(self.record, variable, 0.0, self.policy)
        return np.array(
            [
                days.value[(days.time_min >= start) & (days.time_min < end)].max(initial=0.0)
                for start, end in self.years(variable)
            ]
        )

    def five_year_intensities(self, hours: Sequence[int], rate_per_year: float | None) -> Answer[DesignRow]:
        names = tuple(intensity(60 * one).name for one in hours)
        selection = Selection(rate_per_year=rate_per_year, season=self.season)
        return DesignQuery(names, (5.0,), policy=self.policy, outages=self.outages, selection=selection).run(
            self.record
        )
