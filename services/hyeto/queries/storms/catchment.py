"""What a user knows of a catchment."""

import math
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from hyeto.design.area import check_area
from hyeto.design.regional import ANNUAL_MM
from hyeto.errors import InputError, LimitError
from hyeto.queries.answer import TimeRange
from hyeto.queries.regional.site import Site, check_attribute
from hyeto.queries.station.selection import Selection
from hyeto.queries.storms.durations import check_hours
from hyeto.rain.policy import Policy
from hyeto.rain.season import WHOLE_YEAR, Season

# This project's bounds.
MAX_DAY_MM = 2000
MAX_MAXIMA = 1000

ByHours = tuple[tuple[float, float], ...]


class RatiosFrom(StrEnum):
    STATION = "station"
    REPORT = "report"


@dataclass(frozen=True)
class Catchment:
    """M5 is `m5_mm`, `m5_ratio` × `annual_mm`, from `day_maxima_mm`, the `site`'s, or else the record's.

    The record gives it by its i24h series, or with `fixed_days` by its wettest day of each year, as daily
    totals always do. A season is `season_ratio` of the year's M5, or the record's `season`.
    `ratios` and `area_factors` pair hours with a value.
    """

    m5_mm: float | None = None
    annual_mm: float | None = None
    m5_ratio: float | None = None
    day_maxima_mm: tuple[float, ...] = ()
    site: Site | None = None
    fixed_days: bool = False
    season_ratio: float | None = None
    season: Season = WHOLE_YEAR
    ratios: ByHours = ()
    ratios_from: RatiosFrom | None = None
    area_km2: float | None = None
    area_factors: ByHours = ()
    policy: Policy = Policy.DEFAULT
    rate_per_year: float | None = None
    outages: tuple[TimeRange, ...] = ()

    def __post_init__(self) -> None:
        self._check_m5()
        self._check_season()
        check_area(self.area_km2)
        for name, pairs in (("ratios", self.ratios), ("area factors", self.area_factors)):
            if pairs:
                check_hours([hours for hours, _ in pairs])
            if len(dict(pairs)) < len(pairs):
                raise InputError(f"the {name} name a duration twice: give each once")
        curve = [0.0, *(ratio for _, ratio in sorted({(24.0, 1.0), *self.ratios})), math.inf]
        if dict(self.ratios).get(24.0, 1) != 1 or not all(0 < b >= a for a, b in pairwise(curve)):
            raise InputError("the ratios must be above 0, grow with duration and be 1 at 24 hours")
        if any(ratio > math.ceil(hours / 24) for hours, ratio in self.ratios):
            raise InputError("a ratio is above the days of its duration: write 1.25 for 125 %")
        if not all(0 < factor <= 1 for _, factor in self.area_factors):
            raise InputError("an area factor must be above 0 and at most 1")
        if self.ratios and self.ratios_from:
            raise InputError("give --ratios or --ratios-from, not both")
        if self.area_factors and self.area_km2 is not None:
            raise InputError("give --area-km2 for the formula or measured --area-factors, not both")
        Selection(rate_per_year=self.rate_per_year)

    def _check_m5(self) -> None:
        others = (self.m5_mm, self.m5_ratio, self.site, self.day_maxima_mm or None, self.fixed_days or None)
        if sum(source is not None for source in others) > 1:
            raise InputError(
                "M5 has one source: give one of --m5, --m5-ratio, --day-maxima, --fixed-days, --region"
            )
        if self.annual_mm is not None:
            check_attribute(ANNUAL_MM, self.annual_mm)
        if self.m5_ratio is not None and (self.annual_mm is None or not 0 < self.m5_ratio < 1):
            raise InputError("--m5-ratio is a fraction, such as 0.05, of --annual-mm: give both")
        maxima = self.day_maxima_mm
        if len(maxima) > MAX_MAXIMA:
            raise LimitError(f"give at most {MAX_MAXIMA:,} yearly maxima")
        if not all(0 < depth <= MAX_DAY_MM for depth in maxima):
            raise InputError(f"yearly maxima must be above 0 and up to {MAX_DAY_MM:,} mm")

    def _check_season(self) -> None:
        if self.season_ratio is not None and not 0 < self.season_ratio <= 1:
            raise InputError("the season's ratio is a fraction of the year's M5: above 0 and at most 1")
        if self.season != WHOLE_YEAR and (self.season_ratio is not None or not self.m5_is_the_records):
            raise InputError(
                "--season takes M5 from a gauge's months: leave out the other sources, or use --season-ratio"
            )

    @property
    def m5_is_the_records(self) -> bool:
        return self.m5_mm is None and self.m5_ratio is None and not self.day_maxima_mm and not self.site
