"""MT, PMP and storm profiles by the NERC method."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from hyeto.design.nerc import HERSHFIELD_K, LONGEST_SYMMETRIC_HOURS, depth_24h_mm, hershfield_mm, profile_mm
from hyeto.design.yearly import fit_gumbel, yearly_value
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Column, Intensity, Millimetres
from hyeto.queries.station.design import check_return_periods
from hyeto.queries.storms.catchment import Catchment
from hyeto.queries.storms.catchment_depths import CatchmentDepths
from hyeto.queries.storms.durations import check_hours, check_steps
from hyeto.rain.arrays import Floats
from hyeto.rain.record import Record

DEFAULT_RETURN_PERIODS_YEARS = (10.0, 50.0, 100.0, 1000.0)
MAX_HERSHFIELD_K = 50  # this project's bound


@dataclass(frozen=True)
class PmpRow:
    """PMP has no return period. With yearly maxima, MT has Gumbel beside it, and PMP Hershfield."""

    COLUMNS: ClassVar = (
        "hours",
        "return_period_years",
        "depth_mm",
        "gumbel_mm",
        "hershfield_mm",
        "ratio",
        "ratio_source",
        "area_factor",
    )

    hours: float
    return_period_years: float | None
    depth_mm: Millimetres
    ratio: Annotated[float, Column(".3f")]
    ratio_source: str
    area_factor: Annotated[float, Column(".3f")]
    gumbel_mm: Annotated[float | None, Column(".1f", "mm", "if set")] = None
    hershfield_mm: Annotated[float | None, Column(".1f", "mm", "if set")] = None


@dataclass(frozen=True)
class PmpQuery:
    """For each duration, MT of each return period and then PMP."""

    catchment: Catchment
    return_periods_years: tuple[float, ...] = DEFAULT_RETURN_PERIODS_YEARS
    hours: tuple[float, ...] = (24.0,)
    hershfield_k: float = HERSHFIELD_K

    def __post_init__(self) -> None:
        check_return_periods(self.return_periods_years)
        check_hours(self.hours)
        if not 0 < self.hershfield_k <= MAX_HERSHFIELD_K:
            raise InputError(
                f"Hershfield's K is {self.hershfield_k:g}, and must be above 0 and at most {MAX_HERSHFIELD_K}"
            )

    def run(self, record: Record | None = None) -> Answer[PmpRow]:
        depths = CatchmentDepths(self.catchment, record)
        rows: list[PmpRow] = []
        refusals: list[str] = []
        day_mm: dict[float | None, float] = {}
        for period in (*map(float, self.return_periods_years), None):
            try:
                day_mm[period] = depth_24h_mm(depths.m5_mm, period)
            except RefusalError as refusal:
                refusals.append(str(refusal))
        for hours in map(float, dict.fromkeys(self.hours)):
            try:
                ratio, factor = depths.ratio(hours), depths.area_factor(hours)
            except RefusalError as refusal:
                refusals.append(str(refusal))
                continue
            maxima = depths.yearly_maxima_mm(hours)
            for period, depth in day_mm.items():
                checks = (None, None) if maxima is None else self._cross_checks(maxima * factor, period)
                rows.append(PmpRow(hours, period, depth * ratio.value * factor, *ratio, factor, *checks))
        if not rows:
            raise RefusalError(refusals[-1])
        return Answer(tuple(rows), depths.basis(), depths.warnings(), tuple(refusals))

    def _cross_checks(self, maxima_mm: Floats, period: float | None) -> tuple[float | None, float | None]:
        if period is None:
            return None, hershfield_mm(maxima_mm, self.hershfield_k)
        return yearly_value(fit_gumbel(maxima_mm), period), None


@dataclass(frozen=True)
class ProfileRow:
    """`hour` is the start of the step."""

    hour: int
    depth_mm: Millimetres
    intensity_um_s: Intensity


@dataclass(frozen=True)
class ProfileQuery:
    """MT spread over time; PMP if there is no return period."""

    catchment: Catchment
    duration_hours: int
    step_hours: int
    return_period_years: float | None = None

    def __post_init__(self) -> None:
        check_steps(self.duration_hours, self.step_hours, "hours")
        check_hours((self.duration_hours,))
        if self.return_period_years is not None:
            check_return_periods((self.return_period_years,))

    def run(self, record: Record | None = None) -> Answer[ProfileRow]:
        depths = CatchmentDepths(self.catchment, record)
        day_mm = depth_24h_mm(depths.m5_mm, self.return_period_years)
        ends = range(self.step_hours, self.duration_hours + 1, self.step_hours)
        ratios = [depths.ratio(hours) for hours in ends]
        curve = np.array([r.value * depths.area_factor(h) for r, h in zip(ratios, ends, strict=True)])
        rows = tuple(
            ProfileRow(at * self.step_hours, depth, depth / (3.6 * self.step_hours))
            for at, depth in enumerate(profile_mm(day_mm * curve, self.duration_hours).tolist())
        )
        shape = "peak last" if self.duration_hours > LONGEST_SYMMETRIC_HOURS else "symmetric"
        what = "PMP" if self.return_period_years is None else f"M{self.return_period_years:g}"
        basis = depths.basis(f"profile of {what}, {shape}, {day_mm * curve[-1]:.1f} mm in all")
        return Answer(rows, basis, depths.warnings())
