"""The local estimate: Poisson arrivals with generalised Pareto excesses (SVK Skrift 26, chapter 4.1)."""

import math
from dataclasses import dataclass

import numpy as np

from hyeto.errors import RefusalError
from hyeto.rain.arrays import Floats

MIN_PEAKS = 10  # this project's choice
MIN_KAPPA = -0.5  # at and below it, the excesses have no finite variance


@dataclass(frozen=True)
class ParetoFit:
    """λ (a year), the mean excess μ and the shape κ, with their variances. Negative κ is a heavy tail."""

    threshold: float
    rate: float
    mu: float
    kappa: float
    var_rate: float
    var_mu: float
    var_kappa: float


def fit_pareto(peaks: Floats, threshold: float, observed_years: float) -> ParetoFit:
    """Fit by L-moments: λ = N / t, μ = l₁, κ = l₁ / l₂ − 2."""
    count = len(peaks)
    if count < MIN_PEAKS:
        raise RefusalError(
            f"{count} peaks above the threshold {threshold:g} are too few for a fit, which needs "
            f"{MIN_PEAKS}: use a longer record, a lower threshold or the regional model"
        )
    if observed_years <= 0:
        raise RefusalError("all of the period is outage, so peaks have no rate: check the outages")
    excesses = np.sort(peaks) - threshold
    l1 = float(excesses.sum()) / count
    l2 = float(excesses @ (2 * np.arange(count) - count + 1)) / (count * (count - 1))
    if l2 <= 1e-9 * l1:
        raise RefusalError(f"all {count} peaks are equal, so no distribution fits them: check the record")
    kappa = l1 / l2 - 2
    if kappa <= MIN_KAPPA:
        raise RefusalError(
            f"the shape κ = {kappa:.2f} is not above {MIN_KAPPA}, where the variance formulas hold: "
            "check the largest peaks, or use a lower threshold or the regional model"
        )
    rate = count / observed_years
    return ParetoFit(threshold, rate, l1, kappa, rate / observed_years, *sampling_variances(l1, kappa, count))


def sampling_variances(mu: float, kappa: float, count: float) -> tuple[float, float]:
    """The asymptotic Var μ and Var κ of the L-moment estimates from `count` excesses, for κ > −0.5."""
    k = kappa
    var_mu = mu**2 / (count * (1 + 2 * k))
    var_kappa = (1 + k) * (2 + k) ** 2 * (1 + k + 2 * k**2) / (count * (1 + 2 * k) * (3 + 2 * k))
    return var_mu, var_kappa


def t_year_value(fit: ParetoFit, return_period_years: float) -> float:
    """The level exceeded on average once in the return period, in the variable's unit.

    z = z₀ + μ (1 + κ) / κ · (1 − (λT)^−κ)
    """
    growth, _ = _growth(fit.kappa, _log_count(fit, return_period_years))
    return fit.threshold + fit.mu * (1 + fit.kappa) * growth


def t_year_std(fit: ParetoFit, return_period_years: float) -> float:
    """The published standard deviation of `t_year_value`: first order, with independent λ, μ and κ."""
    log_count = _log_count(fit, return_period_years)
    growth, slope = _growth(fit.kappa, log_count)
    by_rate = fit.mu * (1 + fit.kappa) * math.exp(-fit.kappa * log_count) / fit.rate
    by_mu = (1 + fit.kappa) * growth
    by_kappa = fit.mu * (growth + (1 + fit.kappa) * slope)
    return math.sqrt(by_rate**2 * fit.var_rate + by_mu**2 * fit.var_mu + by_kappa**2 * fit.var_kappa)


def _log_count(fit: ParetoFit, return_period_years: float) -> float:
    if fit.rate * return_period_years < 1 - 1e-12:
        raise RefusalError(
            f"T = {return_period_years:g} is below 1/λ = {1 / fit.rate:.3g} years, the shortest that the "
            f"threshold {fit.threshold:g} can answer: ask for a longer return period, or lower the threshold"
        )
    return max(0.0, math.log(fit.rate * return_period_years))


def _growth(kappa: float, log_count: float) -> tuple[float, float]:
    """(1 − e^(−κ L)) / κ and its derivative by κ; by their series near κ = 0, where both are 0 / 0."""
    if abs(kappa) < 1e-6:
        return log_count - kappa * log_count**2 / 2, -(log_count**2) / 2 + kappa * log_count**3 / 3
    growth = -math.expm1(-kappa * log_count) / kappa
    return growth, (log_count * math.exp(-kappa * log_count) - growth) / kappa
