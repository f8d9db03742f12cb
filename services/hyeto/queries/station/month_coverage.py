"""How many years of each calendar month were observed, for a record that lacks the same months each year.

Heavy rain has its season. Seven summer months hold more than seven twelfths of a year's peaks, so peaks
divided by observed time would overstate the rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hyeto.queries.span_arrays import minutes_between
from hyeto.rain.arrays import Bools, Floats, Ints
from hyeto.rain.minutes import DAY_MIN, Span
from hyeto.rain.season import Season

# This project's choices. The ends of a record and one long outage leave months a year or so apart.
_THIN_SHARE = 0.75
_THIN_BY_YEARS = 1.9
_ABSENT_BELOW_YEARS = 0.9
_SHORTEST_SEASON_MIN = 90 * DAY_MIN

_MONTH_MIN = np.array([Season(month, month).mean_length_min for month in range(1, 13)])
_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class MonthCoverage:
    """Arrays run from January. Each month of the season is `full`, `thin` or `absent`, and others are none.

    A month is thin or absent if it was observed in far fewer years than the best one, and absent if that is
    less than one.
    """

    observed_min: Floats
    full: Bools
    thin: Bools
    absent: Bools

    @classmethod
    def of(cls, observed: Sequence[Span], season: Season) -> "MonthCoverage":
        asked = (np.arange(1, 13) - season.first_month) % 12 < season.month_count
        minutes = np.zeros(12)
        if observed:
            first, last = _months(np.array([observed[0].start_min, observed[-1].end_min]))
            months = np.arange(first, last + 2)
            edges = months.astype("datetime64[M]").astype("datetime64[m]").astype(np.int64)
            minutes += np.bincount(months[:-1] % 12, minutes_between(observed, edges), 12) * asked
        years = minutes / _MONTH_MIN
        lacking = asked & (years <= min(_THIN_SHARE * years.max(), years.max() - _THIN_BY_YEARS))
        absent = lacking & (years < _ABSENT_BELOW_YEARS)
        return cls(minutes, asked & ~lacking, lacking & ~absent, absent)

    @cached_property
    def is_even(self) -> bool:
        return not (self.thin.any() or self.absent.any())

    @property
    def years(self) -> float:
        """Of the months that were observed well. If all were, this is the observed time."""
        return self._years(self.full)

    @property
    def present_share(self) -> float:
        """The share of the season that lies in months that are not absent."""
        return float(
            1 - _MONTH_MIN[self.absent].sum() / _MONTH_MIN[self.full | self.thin | self.absent].sum()
        )

    def years_behind(self, peak_min: Ints) -> float:
        """The years that give peaks their yearly rate, which is that of the thin months plus the others'."""
        if not (len(peak_min) and self.thin.any()):
            return self.years
        share = float(self.thin[_months(peak_min) % 12].mean())
        return 1 / (share / self._years(self.thin) + (1 - share) / self.years)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        warnings = []
        if self.absent.any():
            warnings.append(
                f"the record lacks {_names(self.absent)} year after year, so each observed season of "
                f"{_names(self.full | self.thin)} counts as a year. The values are that season's: a whole "
                "year's are higher if heavy rain also falls in the missing months, most for long durations"
            )
        if self.thin.any():
            warnings.append(
                f"the record lacks whole seasons: it has {self._years(self.thin):.1f} years of "
                f"{_names(self.thin)}, and {self.years:.1f} of {_names(self.full)}. Rates are corrected for "
                "that, but the sizes of the peaks lean towards the better observed months"
            )
        unseen = self.full & (self.observed_min == 0)
        if unseen.sum() > 1 and self.observed_min.sum() >= _SHORTEST_SEASON_MIN:
            warnings.append(
                f"the record has nothing of {_names(unseen)}, so rates take that season to be like the "
                "rest. They are too high if it has less heavy rain, and too low if it has more"
            )
        return tuple(warnings)

    def _years(self, months: Bools) -> float:
        return float(self.observed_min[months].sum() / _MONTH_MIN[months].sum())


def _months(time_min: Ints) -> Ints:
    """Since January 1970."""
    return time_min.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)


def _names(months: Bools) -> str:
    """Such as "November to March and July"."""
    firsts, lasts = (np.flatnonzero(months & ~np.roll(months, by)) + 1 for by in (1, -1))
    if len(firsts) and lasts[0] < firsts[0]:
        lasts = np.roll(lasts, -1)
    runs = (dict.fromkeys(run) for run in zip(firsts.tolist(), lasts.tolist(), strict=True))
    return " and ".join(" to ".join(_NAMES[month - 1] for month in run) for run in runs)
