"""The depth of rain in any window of time."""

from collections.abc import Sequence

import numpy as np

from hyeto.rain.arrays import Ints
from hyeto.rain.minutes import Span
from hyeto.rain.peaks import UNITS_PER_MM


class Rain:
    """Minutes in order, by their starts, with their rain in the units of a `Hyetograph`."""

    def __init__(self, minute: Ints, units: Ints) -> None:
        self._minute = minute
        self._units = units
        self._total = np.concatenate(([0], np.cumsum(units)))

    @classmethod
    def sum_of(cls, gauges: Sequence["Rain"]) -> "Rain":
        minute = np.concatenate([gauge._minute for gauge in gauges])
        order = np.argsort(minute, kind="stable")
        return cls(minute[order], np.concatenate([gauge._units for gauge in gauges])[order])

    def within(self, spans: Sequence[Span]) -> "Rain":
        """The rain of spans that are in order and do not overlap."""
        parts = [np.arange(*np.searchsorted(self._minute, span)) for span in spans]
        keep = np.concatenate(parts or [np.zeros(0, dtype=np.int64)])
        return Rain(self._minute[keep], self._units[keep])

    def depth_mm(self, window: Span) -> float:
        first, last = np.searchsorted(self._minute, window)
        return float(self._total[last] - self._total[first]) / UNITS_PER_MM

    def wettest(self, duration_min: int) -> tuple[int, float]:
        """The start and the depth in mm of the first wettest window; zeros if there is no rain."""
        if not len(self._minute):
            return 0, 0.0
        sums = self._total[np.searchsorted(self._minute, self._minute + duration_min)] - self._total[:-1]
        at = int(sums.argmax())
        return int(self._minute[at]), float(sums[at]) / UNITS_PER_MM
