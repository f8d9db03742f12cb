"""Mann-Kendall tests of a station's series, made before it is pooled with others."""

import numpy as np

from hyeto.design.correlation import observed_within
from hyeto.design.regional_fit import Gauge, year_edges, yearly_sums
from hyeto.rain.arrays import Floats
from hyeto.rain.peaks import Peaks

# This project's choices.
SIGNIFICANCE = 0.05
MIN_YEAR_SHARE = 0.75
MIN_VALUES = 5


def trend_tests(gauge: Gauge, peaks: Peaks) -> dict[str, tuple[float, float]]:
    """Kendall's τ against time and its two-sided p, for the yearly counts and the peaks' magnitudes.

    A count is scaled to a whole year, and a year that is mostly outage is left out, as is a test with
    too few values.
    """
    edges = year_edges([gauge])
    seen = observed_within(gauge.observed, edges)
    whole = seen >= MIN_YEAR_SHARE
    counts = yearly_sums(peaks, np.ones(len(peaks)), edges)[whole] / seen[whole]
    series = {"counts": counts, "magnitudes": peaks.value}
    return {name: _mann_kendall(values) for name, values in series.items() if len(values) >= MIN_VALUES}


def _mann_kendall(values: Floats) -> tuple[float, float]:
    from scipy.stats import kendalltau

    if np.ptp(values) == 0:
        return 0.0, 1.0
    result = kendalltau(np.arange(len(values)), values, method="asymptotic")
    return float(result.statistic), float(result.pvalue)
