"""A design storm, from a station's own curve or a site's regional one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from hyeto.design.area import area_factor, check_area
from hyeto.design.storm import box_intensity_um_s, chicago_storm, fit_curve, fit_curve_and_theta
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import Intensity
from hyeto.queries.regional.site import RegionalQuery, RegionalRow, Site
from hyeto.queries.station.both_ways import Label, both_ways
from hyeto.queries.station.design import DesignQuery, DesignRow
from hyeto.queries.station.selection import Selection
from hyeto.queries.storms.durations import check_steps
from hyeto.rain.arrays import Floats
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.variables import MAX_DURATION_MIN, STANDARD

DURATIONS_MIN = {variable.name: variable.duration_min for variable in STANDARD if variable.duration_min}
BASIN_WARNING = (
    "a design storm suits pipe capacity, not basins: for a basin ask `hyeto design` for bv1 or bv2"
)
# This project's bounds.
MIN_DURATIONS = 4
MIN_CLIMATE_FACTOR, MAX_CLIMATE_FACTOR = 0.5, 3


class Shape(StrEnum):
    CHICAGO = "chicago"
    BOX = "box"


@dataclass(frozen=True)
class StormRow:
    """`minute` is the start of the step."""

    minute: int
    intensity_um_s: Intensity


@dataclass(frozen=True)
class StormQuery:
    """The curve is the site's if there is one, and else the record's. The last three fields are its."""

    return_period_years: float
    duration_min: int
    step_min: int
    asymmetry: float = 0.5
    safety_factor: float = 0.0
    climate_factor: float = 1.0
    area_km2: float | None = None
    shape: Shape = Shape.CHICAGO
    fit_theta: bool = False
    site: Site | None = None
    policy: Policy = Policy.DEFAULT
    outages: tuple[TimeRange, ...] = ()
    rate_per_year: float | None = None

    def __post_init__(self) -> None:
        self._local_query()
        check_area(self.area_km2)
        check_steps(self.duration_min, self.step_min, "minutes")
        if self.duration_min > MAX_DURATION_MIN:
            raise InputError(f"a storm lasts at most {MAX_DURATION_MIN:,} minutes: shorten the duration")
        if not 0 <= self.asymmetry <= 1:
            raise InputError(
                f"the asymmetry is {self.asymmetry:g}, and must be from 0 (peak first) to 1 (peak last)"
            )
        if not MIN_CLIMATE_FACTOR <= self.climate_factor <= MAX_CLIMATE_FACTOR:
            raise InputError(
                f"the climate factor is {self.climate_factor:g}, and must be from {MIN_CLIMATE_FACTOR} to "
                f"{MAX_CLIMATE_FACTOR}: write 1.3 for 30 % more rain"
            )
        if self.shape == Shape.BOX and (self.fit_theta or self.asymmetry != 0.5):
            raise InputError("a box rain has neither an asymmetry nor a θ: leave them out")
        if self.site and (self.outages or self.policy != Policy.DEFAULT or self.rate_per_year is not None):
            raise InputError("a policy, outages and a rate are for a gauge, not a site: leave them out")

    def run(self, record: Record | None = None) -> Answer[StormRow]:
        if record is None:
            return self._one_way(None)
        return both_ways(
            record, self.policy, lambda policy: replace(self, policy=policy)._one_way(record), self._size
        )

    def _size(self, rows: Sequence[StormRow]) -> dict[Label, float]:
        intensities = [row.intensity_um_s for row in rows]
        return {
            Label("the storm's depth", "mm"): sum(intensities) * self.step_min * MM_PER_MIN,
            Label("the storm's peak", "µm/s"): max(intensities),
        }

    def _one_way(self, record: Record | None) -> Answer[StormRow]:
        design = self._design_values(record)
        if len(design.rows) < MIN_DURATIONS:
            raise RefusalError(
                f"only {len(design.rows)} of the eight durations have a design value, and a storm needs "
                f"{MIN_DURATIONS}. {design.refusals[0]}"
            )
        durations = np.array([float(DURATIONS_MIN[row.variable]) for row in design.rows])
        values = self.climate_factor * np.array([row.design_value for row in design.rows])
        build = self._box if self.shape == Shape.BOX else self._chicago
        intensities, method = build(durations, values)

        warnings = [*design.warnings, *(f"left out of the curve: {text}" for text in design.refusals)]
        shortest = self.duration_min if self.shape == Shape.BOX else self.step_min
        if shortest < durations[0] or self.duration_min > durations[-1]:
            warnings.append(
                f"the design values cover {durations[0]:g} to {durations[-1]:g} minutes, and this storm "
                "extrapolates beyond them"
            )
        rows = tuple(StormRow(at * self.step_min, value) for at, value in enumerate(intensities.tolist()))
        basis = design.basis and replace(
            design.basis, method=f"{method}; {self._factors()}; from {design.basis.method}"
        )
        return Answer(rows, basis, (*warnings, BASIN_WARNING))

    def _local_query(self) -> DesignQuery:
        return DesignQuery(
            tuple(DURATIONS_MIN),
            (self.return_period_years,),
            self.safety_factor,
            self.policy,
            self.outages,
            Selection(rate_per_year=self.rate_per_year),
        )

    def _design_values(self, record: Record | None) -> Answer[DesignRow | RegionalRow]:
        if self.site and record is None:
            periods = (self.return_period_years,)
            return RegionalQuery(self.site, tuple(DURATIONS_MIN), periods, self.safety_factor).run()
        if record is None or self.site:
            raise InputError("a storm comes from either a gauge or a site: give one of them")
        # One curve through the values cannot cross itself, so it does not matter if they do.
        return self._local_query().separate_fits(record)

    def _box(self, durations: Floats, values: Floats) -> tuple[Floats, str]:
        intensity = box_intensity_um_s(durations, values, self.duration_min)
        intensity *= area_factor(self.area_km2, self.duration_min / 60)
        how = "its duration's design value" if self.duration_min in durations else "the two nearest durations"
        return np.full(self.duration_min // self.step_min, intensity), f"box rain, by {how}"

    def _chicago(self, durations: Floats, values: Floats) -> tuple[Floats, str]:
        values = values * [area_factor(self.area_km2, minutes / 60) for minutes in durations.tolist()]
        plain, fitted = fit_curve(durations, values), fit_curve_and_theta(durations, values)
        curve, other = (fitted, plain) if self.fit_theta else (plain, fitted)
        method = (
            f"Chicago storm with α = {curve.alpha:.3f}, θ = {curve.theta_min:.3g} min, ν = {curve.nu:.5f}, "
            f"at most {100 * curve.largest_deviation(durations, values):.1f} % from the {len(values)} design "
            f"values ({100 * other.largest_deviation(durations, values):.1f} % with "
            f"{'θ = 0' if self.fit_theta else 'a fitted θ'})"
        )
        return chicago_storm(curve, self.duration_min // self.step_min, self.step_min, self.asymmetry), method

    def _factors(self) -> str:
        area = "at a point" if self.area_km2 is None else f"over {self.area_km2:g} km²"
        return (
            f"T = {self.return_period_years:g} years, safety factor {self.safety_factor:g}, "
            f"climate factor {self.climate_factor:g}, {area}"
        )
