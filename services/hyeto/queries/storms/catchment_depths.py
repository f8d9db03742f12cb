"""The M5, duration ratios and area factors that follow from a catchment and its gauge."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hyeto.design import duration_ratios
from hyeto.design.area import area_factor
from hyeto.design.duration_ratios import REFERENCE_ANNUAL_MM, Ratio, ratio_from, report_ratio
from hyeto.design.nerc import FIXED_DAY_FACTOR, growth_rate
from hyeto.design.yearly import MIN_YEARS, fit_gumbel, yearly_value
from hyeto.errors import InputError, RefusalError
from hyeto.queries.answer import Basis, basis_of, outage_spans
from hyeto.queries.regional.site import RegionalQuery
from hyeto.queries.station.days import has_daily_totals
from hyeto.queries.station.record_warnings import record_warnings
from hyeto.queries.station.resolution import resolution_warnings
from hyeto.queries.station.selection import DEFAULT_RATE_PER_YEAR
from hyeto.queries.station.yearly import MIN_COVERAGE
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.gauge_depths import CatchmentGauge
from hyeto.rain.arrays import Floats
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.minutes import DAY_MIN, YEAR_MIN, total_min
from hyeto.rain.policy import Policy
from hyeto.rain.record import Record
from hyeto.rain.season import WHOLE_YEAR
from hyeto.rain.variables import intensity, parse_variable

ROUGH = "these are rough estimates, as DNMI report 23/87 itself says"
NORWEGIAN_M5_RATIOS = (0.04, 0.11)
STATION_HOURS = (1, 2, 3, 6, 12, 24, 48, 72, 96, 120, 144, 192, 240)


class CatchmentDepths:
    """A catchment with its gauge, if any. It gathers the warnings of what is asked of it."""

    def __init__(self, catchment: Catchment, record: Record | None) -> None:
        c = self._catchment = catchment
        if record is None and (
            c.ratios_from == RatiosFrom.STATION or c.rate_per_year or c.outages or c.policy != Policy.DEFAULT
        ):
            raise InputError("a station's ratios, a policy, outages and a rate need a FILE or a station")
        self._gauge = record and CatchmentGauge(record, c.policy, c.season, c.outages)
        self._daily = record is not None and has_daily_totals(record)
        self._outages = outage_spans(c.outages)
        self._annual_mm = c.site.annual_mm if c.site and c.annual_mm is None else c.annual_mm
        self._warnings = [ROUGH]
        self._ratio_sources: list[str] = []
        self.m5_mm, self._m5_source = self._m5()
        if c.season != WHOLE_YEAR:
            self._m5_source += f", {c.season}"
        if c.season_ratio is not None:
            self._m5_source = f"a season's {c.season_ratio:g} of {self.m5_mm:.1f} mm, {self._m5_source}"
            self.m5_mm *= c.season_ratio
        self._growth_rate = growth_rate(self.m5_mm)

    def ratio(self, hours: float) -> Ratio:
        """The depth of a duration over that of 24 hours."""
        c = self._catchment
        if hours == 24:
            return Ratio(1.0, "by definition")
        if c.ratios:
            ratio = ratio_from(dict(c.ratios), hours, "given")
        elif self._daily and c.ratios_from == RatiosFrom.STATION:
            raise RefusalError(
                "daily totals do not show the wettest hours, so they give no duration ratios: "
                "give --ratios or --ratios-from report"
            )
        elif self._gauge and c.ratios_from != RatiosFrom.REPORT and not self._daily:
            ratio = ratio_from(self._station_ratios, hours, "station")
            self._warnings += resolution_warnings(self._gauge.record, [intensity(round(hours * 60))])
        else:
            ratio = self._report_ratio(hours)
        self._ratio_sources.append(ratio.source)
        return ratio

    def area_factor(self, hours: float) -> float:
        if not self._catchment.area_factors:
            return area_factor(self._catchment.area_km2, hours)
        known, factors = zip(*sorted(self._catchment.area_factors), strict=True)
        if not known[0] <= hours <= known[-1]:
            raise RefusalError(
                f"the area factors cover {known[0]:g} to {known[-1]:g} hours: add one for {hours:g} hours"
            )
        return float(np.interp(math.log(hours), np.log(known), factors))

    def yearly_maxima_mm(self, hours: float) -> Floats | None:
        """The series for the cross-checks, if there is one."""
        c = self._catchment
        if c.day_maxima_mm:
            maxima = np.array(c.day_maxima_mm) * FIXED_DAY_FACTOR * self.ratio(hours).value
        elif self._gauge and self._daily:
            maxima = self._gauge.fixed_day_maxima_mm() * FIXED_DAY_FACTOR * self.ratio(hours).value
        elif self._gauge:
            maxima = self._gauge.yearly_maxima_mm(round(hours * 60))
            self._warnings += resolution_warnings(self._gauge.record, [intensity(round(hours * 60))])
        else:
            return None
        if len(maxima) < MIN_YEARS:
            self._warnings.append(f"no Gumbel or Hershfield cross-check: {_too_few(len(maxima))}")
            return None
        if np.ptp(maxima) <= 1e-6 * maxima.max():
            self._warnings.append("no Gumbel or Hershfield cross-check: the yearly maxima are all equal")
            return None
        return np.asarray(maxima * (c.season_ratio or 1.0), dtype=np.float64)

    def basis(self, *more: str) -> Basis:
        c = self._catchment
        parts = [
            f"NERC method (DNMI report 23/87) with M5 = {self.m5_mm:.1f} mm ({self._m5_source}), "
            f"c = {self._growth_rate:.4f}"
        ]
        if self._ratio_sources:
            parts.append(f"duration ratios: {', '.join(dict.fromkeys(self._ratio_sources))}")
        if c.area_km2 is not None:
            parts.append(f"over {c.area_km2:g} km² by the Flood Studies Report's formula")
        else:
            parts.append("given area factors" if c.area_factors else "at a point")
        method = "; ".join((*parts, *more))
        if self._gauge:
            return basis_of(self._gauge.record, c.policy, method, self._outages)
        return (
            replace(c.site.basis(), method=method) if c.site else Basis(method, c.policy, 0, 0, 0, 0, False)
        )

    def warnings(self) -> tuple[str, ...]:
        of_record = record_warnings(self._gauge.record, self.basis(), self._outages) if self._gauge else []
        return tuple(dict.fromkeys((*self._warnings, *of_record)))

    def _m5(self) -> tuple[float, str]:
        c = self._catchment
        if c.m5_mm is not None:
            return c.m5_mm, "given"
        if c.m5_ratio is not None and c.annual_mm is not None:
            low, high = NORWEGIAN_M5_RATIOS
            if not low <= c.m5_ratio <= high:
                self._warnings.append(
                    f"in Norway M5 is {low:g} to {high:g} of a year's rain, not {c.m5_ratio:g}"
                )
            return c.m5_ratio * c.annual_mm, f"{c.m5_ratio:g} of {c.annual_mm:g} mm a year"
        if c.day_maxima_mm:
            return _from_fixed_days(np.array(c.day_maxima_mm))
        if c.site:
            answer = RegionalQuery(c.site, ("i24h",), (5.0,)).run()
            self._warnings += answer.warnings
            return answer.rows[0].estimate * DAY_MIN * MM_PER_MIN, f"i24h of {c.site.basis().method}"
        if not self._gauge:
            raise InputError(
                "M5 needs a source: give --m5 MM, --m5-ratio or --region with --annual-mm, --day-maxima, "
                "a FILE or a station"
            )
        # The wettest 24 hours seldom start when the gauge is read, so an i24h series of days would be low.
        if c.fixed_days or self._daily:
            self._warnings += resolution_warnings(self._gauge.record, [parse_variable("dpd")])
            return _from_fixed_days(self._gauge.fixed_day_maxima_mm())
        if (years := total_min(self._gauge.observed()) / YEAR_MIN) < MIN_YEARS:
            self._warnings.append(f"M5 rests on only {years:.1f} observed years: compare with another source")
        # The published threshold is for whole years.
        rate = c.rate_per_year or (None if c.season == WHOLE_YEAR else DEFAULT_RATE_PER_YEAR)
        local = self._gauge.five_year_intensities([24], rate)
        self._warnings += local.warnings
        return local.rows[0].estimate * DAY_MIN * MM_PER_MIN, "the station's i24h series"

    def _report_ratio(self, hours: float) -> Ratio:
        annual_mm = self._annual_mm or REFERENCE_ANNUAL_MM
        ratio = report_ratio(annual_mm, hours)
        if self._annual_mm is None:
            self._warnings.append(
                f"the duration ratios are those of {annual_mm:g} mm a year: give --annual-mm or --ratios"
            )
        elif duration_ratios.beyond_published_climates(annual_mm, hours):
            self._warnings.append(
                f"{annual_mm:g} mm a year is beyond the report's points "
                f"{'below' if hours < 24 else 'above'} 24 hours, so the nearest serves: try --ratios"
            )
        return ratio

    @cached_property
    def _station_ratios(self) -> dict[float, float]:
        """Five-year depths at one rate. Separate fits can cross, so each is bounded by its neighbour."""
        assert self._gauge
        rate = self._catchment.rate_per_year or DEFAULT_RATE_PER_YEAR
        answer = self._gauge.five_year_intensities(STATION_HOURS, rate)
        self._warnings += [f"no ratio from {refusal}" for refusal in answer.refusals]
        durations = (parse_variable(row.variable).duration_min / 60 for row in answer.rows)
        fitted = {hours: hours * row.estimate for hours, row in zip(durations, answer.rows, strict=True)}
        if 24 not in fitted:
            raise RefusalError("the station has no fit for 24 hours: give --ratios or --ratios-from report")
        depths = {
            hours: (min if hours < 24 else max)(
                depth for other, depth in fitted.items() if min(hours, 24) <= other <= max(hours, 24)
            )
            for hours in fitted
        }
        if crossed := [f"{hours:g}" for hours in fitted if depths[hours] != fitted[hours]]:
            self._warnings.append(f"the fits cross, so {', '.join(crossed)} hours take a neighbour's ratio")
        return {hours: depth / depths[24] for hours, depth in depths.items()}


def _from_fixed_days(maxima_mm: Floats) -> tuple[float, str]:
    if len(maxima_mm) < MIN_YEARS:
        raise RefusalError(f"{_too_few(len(maxima_mm))}: take M5 from another source")
    source = f"{FIXED_DAY_FACTOR} × Gumbel of {len(maxima_mm)} yearly maxima of fixed days"
    return FIXED_DAY_FACTOR * yearly_value(fit_gumbel(maxima_mm), 5), source


def _too_few(count: int) -> str:
    return (
        f"{count} yearly maxima are too few for a fit, which needs {MIN_YEARS}, "
        f"of years {MIN_COVERAGE:.0%} observed"
    )
