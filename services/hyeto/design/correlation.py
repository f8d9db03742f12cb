"""How the sampling errors of stations correlate, since one storm reaches several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hyeto.rain.arrays import Floats
from hyeto.rain.minutes import Span, clip, total_min

# This project's choices. A correlation below 1 keeps two copies of one record from making a singular matrix.
MAX_CORRELATION = 0.99
_RANGES_KM = np.geomspace(1, 5000, 60)


@dataclass(frozen=True)
class Correlation:
    """ρ(d) = near · exp(−d / range_km) between two stations over one period; constant with no range."""

    near: float
    range_km: float | None = None

    def matrix(self, distances_km: Floats | None, overlap: Floats) -> Floats:
        fall = 1.0 if distances_km is None or self.range_km is None else np.exp(-distances_km / self.range_km)
        matrix = self.near * fall * overlap
        np.fill_diagonal(matrix, 1.0)
        return matrix


def estimate_correlation(errors: Floats, years: Floats, distances_km: Floats | None) -> Correlation:
    """Fit ρ(d) by least squares to all pairs, each weighted by its common years.

    Both arrays have a row for each station and a column for each calendar year: that year's part of the
    estimate's error, and how much of the year was observed.
    """
    seen = (years > 0).astype(float)
    squares = errors**2 @ seen.T
    pairs = np.triu(squares * squares.T > 0, 1)
    if not pairs.any():
        return Correlation(0.0)
    sample = (errors @ errors.T)[pairs] / np.sqrt((squares * squares.T)[pairs])
    weights = (years @ years.T)[pairs]

    def fitted(fall: Floats) -> tuple[float, float]:
        norm = float(weights @ fall**2)
        near = min(max(float(weights @ (fall * sample)) / norm, 0.0), MAX_CORRELATION) if norm else 0.0
        return float(weights @ (sample - near * fall) ** 2), near

    if distances_km is None:
        return Correlation(fitted(np.ones(len(sample)))[1])
    (_, near), range_km = min((fitted(np.exp(-distances_km[pairs] / km)), km) for km in _RANGES_KM.tolist())
    return Correlation(near, range_km if near else None)


def overlaps(periods: Sequence[Sequence[Span]]) -> Floats:
    """Common observed time over √(tᵢ tⱼ): stations share only the storms that both could see."""
    edges = np.unique([edge for spans in periods for span in spans for edge in span])
    common = np.zeros((len(periods), len(periods)))
    for first in range(0, len(edges) - 1, 10_000):
        block = edges[first : first + 10_001]
        inside = np.array([np.searchsorted(np.ravel(spans), block[:-1], "right") % 2 for spans in periods])
        common += (inside * np.diff(block).astype(float)) @ inside.T
    root = np.sqrt(np.diag(common))
    return np.asarray(common / np.outer(root, root), dtype=np.float64)


def observed_within(spans: Sequence[Span], edges_min: Sequence[int]) -> Floats:
    """The share of each interval between the edges that the spans cover."""
    parts = map(Span, edges_min[:-1], edges_min[1:])
    return np.array([total_min(clip(spans, part)) / (part.end_min - part.start_min) for part in parts])
