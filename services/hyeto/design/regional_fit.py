"""Fits one variable's λ, μ and κ to a network of stations (SVK Skrift 26, chapters 4 and 5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from hyeto.design.correlation import (
    Correlation,
    estimate_correlation,
    observed_within,
    overlaps,
)
from hyeto.design.gls import fit_gls
from hyeto.design.pareto import MIN_KAPPA, sampling_variances
from hyeto.design.regional import CONSTANT, PARAMETERS, REGION_PREFIX, Regression, term_values
from hyeto.errors import RefusalError
from hyeto.rain.arrays import Floats
from hyeto.rain.minutes import YEAR_MIN, Span, from_minute, to_minute, total_min
from hyeto.rain.neighbours import distances_km
from hyeto.rain.peaks import Peaks


@dataclass(frozen=True)
class Gauge:
    """A station as the fit sees it. `position` is latitude and longitude.

    `rate_years` is what its peaks are counted over, where missing seasons make that more than the time.
    """

    id: str
    observed: Sequence[Span]
    region: str
    attributes: Mapping[str, float]
    position: tuple[float, float] | None = None
    rate_years: float | None = None

    @property
    def years(self) -> float:
        return self.rate_years or total_min(self.observed) / YEAR_MIN


@dataclass(frozen=True)
class ParameterFit:
    """The shares split the variance between stations, and sum to 1."""

    regression: Regression
    correlation: Correlation
    sampling_share: float
    model_share: float
    explained_share: float


def first_and_last_year(gauges: Sequence[Gauge]) -> tuple[int, int]:
    return (
        from_minute(min(gauge.observed[0].start_min for gauge in gauges)).year,
        from_minute(max(gauge.observed[-1].end_min for gauge in gauges) - 1).year,
    )


def year_edges(gauges: Sequence[Gauge]) -> list[int]:
    """The new years around all that the gauges observed."""
    first, last = first_and_last_year(gauges)
    return [to_minute(datetime(year, 1, 1, tzinfo=UTC)) for year in range(first, last + 2)]


def yearly_sums(peaks: Peaks, values: Floats, edges: Sequence[int]) -> Floats:
    year = np.clip(np.searchsorted(edges, peaks.time_min, "right") - 1, 0, len(edges) - 2)
    return np.bincount(year, values, len(edges) - 1).astype(float)


def fit_network(
    gauges: Sequence[Gauge], series: Sequence[Peaks], threshold: float, terms: Mapping[str, tuple[str, ...]]
) -> dict[str, ParameterFit]:
    """Regress each parameter on its terms. Each gauge's series needs peaks of different sizes."""
    edges = year_edges(gauges)
    seen = np.array([observed_within(gauge.observed, edges) for gauge in gauges])
    local = [_local(g, peaks, threshold, edges, s) for g, peaks, s in zip(gauges, series, seen, strict=True)]
    estimates, errors = np.array([one[0] for one in local]), np.array([one[1] for one in local])
    # κ's bias falls as 1 / N. One station's estimate of it is noisy, so the network's mean serves them all.
    counts = np.array([len(peaks) for peaks in series])
    estimates[:, 2] -= np.mean(np.array([one[2] for one in local]) * counts) / counts
    variances = _sampling_variances(gauges, estimates, terms)
    positions = [gauge.position for gauge in gauges if gauge.position]
    distances = distances_km(positions) if len(positions) == len(gauges) else None
    overlap = overlaps([gauge.observed for gauge in gauges])
    fits = {}
    for at, name in enumerate(PARAMETERS):
        correlation = estimate_correlation(errors[:, at], seen, None if name == "rate" else distances)
        sampling = correlation.matrix(distances, overlap) * np.sqrt(np.outer(variances[at], variances[at]))
        design = np.array([term_values(terms[name], gauge.region, gauge.attributes) for gauge in gauges])
        if name == "rate":
            sampling = _in_proportion(design, estimates[:, at], sampling, correlation)
        fits[name] = _regress(design, terms[name], estimates[:, at], sampling, correlation)
    return fits


def _local(
    gauge: Gauge, peaks: Peaks, threshold: float, edges: Sequence[int], seen: Floats
) -> tuple[Floats, Floats, float]:
    """λ, μ and κ; each year's part of their errors, to first order and up to a factor; and κ's bias.

    Unlike `fit_pareto`, this keeps a κ below −0.5: to drop the heaviest tails would bias the region.
    """
    x, count = peaks.value - threshold, len(peaks)
    ordered = np.sort(x)
    below = np.searchsorted(ordered, x)
    sum_below = np.concatenate(([0], np.cumsum(ordered)))[below]
    # Half of each excess's mean distance from the others. The mean of these is l₂.
    spread = (x * (2 * below - count) + x.sum() - 2 * sum_below) / (2 * (count - 1))
    l1, l2 = x.mean(), spread.mean()
    errors = [
        yearly_sums(peaks, np.ones(count), edges) - count * seen / seen.sum(),
        yearly_sums(peaks, x - l1, edges),
        yearly_sums(peaks, (x - l1) / l1 - 2 * (spread - l2) / l2, edges),
    ]
    # The jackknife: l₁ / l₂ without each peak in turn. It has no value if the others are all equal.
    l1_without, l2_without = (x.sum() - x) / (count - 1), (count * l2 - 2 * spread) / (count - 2)
    varied = l2_without.min() > 1e-9 * l1
    bias = (count - 1) * float(np.mean(l1_without / l2_without) - l1 / l2) if varied else 0.0
    return np.array([count / gauge.years, l1, l1 / l2 - 2]), np.array(errors) * (seen > 0), bias


def _in_proportion(design: Floats, rates: Floats, sampling: Floats, correlation: Correlation) -> Floats:
    """The covariance of the rates, with its shared part scaled by a first fit, as stormy years do."""
    fitted = np.maximum(design @ fit_gls(design, rates, sampling).coefficients, 0)
    own = np.diag((1 - correlation.near) * np.diag(sampling))
    covariance: Floats = own + (sampling - own) * np.outer(fitted, fitted) / rates.mean() ** 2
    return covariance


def _sampling_variances(
    gauges: Sequence[Gauge], estimates: Floats, terms: Mapping[str, tuple[str, ...]]
) -> Floats:
    """At the mean parameters of the region or sub-region, so that no station's error sets its weight."""
    years = np.array([gauge.years for gauge in gauges])
    regions = np.array([gauge.region for gauge in gauges])
    means = []
    for name, values in zip(PARAMETERS, estimates.T, strict=True):
        divided = any(term.startswith(REGION_PREFIX) for term in terms[name])
        weights = ((regions[:, None] == regions) | (not divided)) * years
        means.append(weights @ values / weights.sum(axis=1))
    if means[2].min() <= MIN_KAPPA:
        raise RefusalError(
            f"the mean shape κ = {means[2].min():.2f} is not above {MIN_KAPPA}, where the variance formulas "
            "hold: check the largest peaks, or use another threshold"
        )
    return np.array(
        [
            (rate / t, *sampling_variances(mu, kappa, rate * t))
            for rate, mu, kappa, t in np.column_stack((*means, years)).tolist()
        ]
    ).T


def _regress(
    design: Floats, terms: tuple[str, ...], values: Floats, sampling: Floats, correlation: Correlation
) -> ParameterFit:
    count = len(values)
    fit = fit_gls(design, values, sampling)
    plain = fit if terms == (CONSTANT,) else fit_gls(np.ones((count, 1)), values, sampling)
    # The error that all stations share moves them together, and adds nothing to their scatter.
    scatter = float(np.trace(sampling) - sampling.sum() / count) / (count - 1)
    parts = scatter, fit.model_variance, max(0.0, plain.model_variance - fit.model_variance)
    covariance = tuple(map(tuple, fit.covariance.tolist()))
    regression = Regression(terms, tuple(fit.coefficients.tolist()), covariance, fit.model_variance)
    return ParameterFit(regression, correlation, *(part / sum(parts) for part in parts))
