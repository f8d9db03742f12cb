"""Calibrated upper limits of the local estimate, by generalised fiducial inference.

Each of a fixed set of random samples is asked which κ and scale would have turned it into a series with
the observed l₁ and l₂. With a draw of the rate, each answer gives one T-year value, and the limits are
quantiles of those. The method and its constants are this project's choice.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hyeto.design.pareto import ParetoFit
from hyeto.rain.arrays import Floats

LEVELS = (0.84, 0.975)
_SEED = 26
_DRAWS = 4000
_LARGEST_SAMPLE = 400
# From −3 to 22, closest near 0, which is not among them.
_KAPPAS = 0.5 * np.sinh(np.linspace(-2.5, 4.5, 48))


@dataclass(frozen=True, eq=False)
class Draws:
    """Parameters that could have given the series. `scale` is μ (1 + κ)."""

    threshold: float
    rate: Floats
    scale: Floats
    kappa: Floats


@lru_cache(maxsize=128)
def fiducial_draws(fit: ParetoFit, count: int) -> Draws:
    """The same fit of `count` peaks always gives the same draws."""
    size = min(count, _LARGEST_SAMPLE)
    kappa, log_scale = _solved(_samples(size), fit.kappa)
    if count > size:
        # The errors of a longer series are those of the largest sample, shrunk as 1 / √N.
        shrink = np.sqrt(size / count)
        kappa = fit.kappa + shrink * (kappa - fit.kappa)
        log_scale = shrink * log_scale + (1 - shrink) * np.log1p(fit.kappa)
    rate = np.random.default_rng(_SEED).gamma(count + 0.5, fit.rate / count, _DRAWS)
    return Draws(fit.threshold, rate, fit.mu * np.exp(log_scale), kappa)


def upper_limits(draws: Draws, return_period_years: float) -> list[float]:
    """The values that the true T-year value lies below with each probability of LEVELS."""
    log_count = np.maximum(np.log(draws.rate * return_period_years), 0)
    kappa = np.where(draws.kappa == 0, 1e-12, draws.kappa)
    excess = draws.scale * -np.expm1(-kappa * log_count) / kappa
    # As np.quantile, which takes several times as long and first imports numpy.ma.
    excess.sort()
    limits = np.interp(np.multiply(LEVELS, _DRAWS - 1), np.arange(_DRAWS), excess)
    return [draws.threshold + float(limit) for limit in limits]


@lru_cache(maxsize=1)
def _samples(size: int) -> Floats:
    """Standard exponential values, a sorted sample to a row."""
    exponentials = np.random.default_rng([_SEED, size]).standard_exponential((_DRAWS, size))
    exponentials.sort()
    return exponentials


def _solved(samples: Floats, estimate: float) -> tuple[Floats, Floats]:
    """For each sample, the true κ that gives this estimate of κ, and the ln scale that gives l₁ = 1.

    A sample's estimate rises with the true κ, so the solution lies between two neighbours in `_KAPPAS`.
    They are found by walking from a guess: that the sample errs as much as it does at κ = 0.
    """
    last = len(_KAPPAS) - 1
    above = np.clip(np.searchsorted(_KAPPAS, estimate - _moments(samples)[0]), 1, last)
    low, high = _moments_at(samples, _KAPPAS[above - 1]), _moments_at(samples, _KAPPAS[above])
    while len(at := np.flatnonzero((high[0] < estimate) & (above < last))):
        above[at] += 1
        low[:, at], high[:, at] = high[:, at], _moments_at(samples[at], _KAPPAS[above[at]])
    while len(at := np.flatnonzero((low[0] >= estimate) & (above > 1))):
        above[at] -= 1
        low[:, at], high[:, at] = _moments_at(samples[at], _KAPPAS[above[at] - 1]), low[:, at]
    share = np.clip((estimate - low[0]) / np.maximum(high[0] - low[0], 1e-12), 0, 1)
    kappa = _KAPPAS[above - 1] + share * np.diff(_KAPPAS)[above - 1]
    return kappa, -((1 - share) * low[1] + share * high[1])


def _moments_at(samples: Floats, kappa: Floats) -> Floats:
    """`_moments` of the excesses that each sample gives at its own true κ and scale 1."""
    factor = -kappa[:, None]
    excesses = samples * factor
    np.expm1(excesses, out=excesses)
    excesses /= factor
    return _moments(excesses)


def _moments(excesses: Floats) -> Floats:
    """Two rows: each sample's estimate of κ, and its ln l₁."""
    size = excesses.shape[1]
    weights = (2 * np.arange(size) - size + 1) / (size * (size - 1))
    l1, l2 = excesses.mean(axis=1), np.einsum("ij,j->i", excesses, weights)
    return np.array([l1 / np.maximum(l2, 1e-12 * l1) - 2, np.log(l1)])
