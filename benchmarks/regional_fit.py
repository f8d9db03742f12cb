"""Fits simulated networks with known parameters, and prints the recovery and the coverage.

python benchmarks/regional_fit.py [--networks 500] [--seed 1]
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from scipy.special import ndtr

from hyeto.design.pareto import ParetoFit, t_year_std, t_year_value
from hyeto.design.regional import ANNUAL_MM, PARAMETERS, RegionalModel, VariableModel, site_fit
from hyeto.design.regional_fit import Gauge, fit_network
from hyeto.rain.minutes import YEAR_MIN, Span, to_minute
from hyeto.rain.neighbours import distances_km
from hyeto.rain.peaks import Peaks
from hyeto.rain.variables import parse_variable

STATIONS, YEARS, NEW_SITES = 41, 16, 20
START_MIN = to_minute(datetime(1980, 1, 1, tzinfo=UTC))
TERMS = {"rate": ("constant", "annual_mm"), "mu": ("region:west", "region:east"), "kappa": ("constant",)}
NORMAL_LIMITS = {"below +1": (-np.inf, 1), "below +2": (-np.inf, 2), "within 1.96": (-1.96, 1.96)}


@dataclass(frozen=True)
class Truth:
    """A storm reaches a station with the chance λ / storms_a_year, and its sizes correlate over range_km."""

    variable: str
    threshold: float
    rate: tuple[float, float]
    mu: tuple[float, float]
    kappa: float
    rate_variance: float
    mu_variance: float
    storms_a_year: float
    range_km: float

    def site(self, rng: np.random.Generator, region: str) -> tuple[float, ParetoFit]:
        annual_mm = rng.uniform(550, 850)
        rate = self.rate[0] + self.rate[1] * annual_mm + rng.normal(0, self.rate_variance**0.5)
        mu = self.mu[region == "east"] + rng.normal(0, self.mu_variance**0.5)
        return annual_mm, ParetoFit(self.threshold, max(rate, 1.0), mu, self.kappa, 0, 0, 0)


# The means and Var δ of λ are those of Skrift 26. The rest is this benchmark's choice.
SHORT = Truth("i10m", 6.0, (0.531, 4.19e-3), (3.33, 3.33), -0.062, 0.120, 0.0, 15, 15)
LONG = Truth("i24h", 0.26, (-3.31, 9.25e-3), (0.094, 0.131), -0.169, 0.0559, 5e-5, 6, 60)


def simulate(truth: Truth, rng: np.random.Generator) -> tuple[list[Gauge], list[Peaks]]:
    """27 stations over 220 by 190 km, and 14 in a town of 20 by 20 km at their eastern edge."""
    regions = ["west"] * 27 + ["east"] * (STATIONS - 27)
    corners = {"west": ((55.0, 9.0), (57.0, 12.0)), "east": ((55.6, 12.2), (55.78, 12.52))}
    positions = [tuple(rng.uniform(*corners[region])) for region in regions]
    period = Span(START_MIN, START_MIN + round(YEARS * YEAR_MIN))
    times = np.sort(rng.integers(*period, rng.poisson(truth.storms_a_year * YEARS)))
    mixing = np.linalg.cholesky(np.exp(-distances_km(positions) / truth.range_km))
    chances = ndtr(mixing @ rng.standard_normal((STATIONS, len(times))))
    gauges, series = [], []
    for at, region in enumerate(regions):
        annual_mm, site = truth.site(rng, region)
        hit = rng.random(len(times)) < site.rate / truth.storms_a_year
        excesses = site.mu * (1 + site.kappa) / site.kappa * (1 - chances[at, hit] ** site.kappa)
        gauges.append(Gauge(str(at), [period], region, {"annual_mm": annual_mm}, positions[at]))
        series.append(Peaks(times[hit], truth.threshold + excesses))
    return gauges, series


def measure(truth: Truth, networks: int, seed: int) -> tuple[dict, dict]:
    """For each quantity: its true value with the estimates, and (truth − estimate) / std."""
    rng = np.random.default_rng(seed)
    true = {"rate": truth.rate, "mu": truth.mu, "kappa": (truth.kappa,)}
    variances = {"rate": truth.rate_variance, "mu": truth.mu_variance, "kappa": 0.0}
    estimates, scores = defaultdict(list), defaultdict(list)
    for _ in range(networks):
        fits = fit_network(*simulate(truth, rng), truth.threshold, TERMS)
        for name in PARAMETERS:
            fit = fits[name].regression
            for at, term in enumerate(fit.terms):
                estimates[f"{name} {term}", true[name][at]].append(fit.coefficients[at])
                error = true[name][at] - fit.coefficients[at]
                scores[f"{name} {term}"].append(error / fit.covariance[at][at] ** 0.5)
            estimates[f"{name} model variance", variances[name]].append(fit.model_variance)
        part = VariableModel(truth.threshold, *(fits[name].regression for name in PARAMETERS))
        model = RegionalModel("simulated", "", ("west", "east"), {}, {truth.variable: part})
        for region in ["west", "east"] * (NEW_SITES // 2):
            annual_mm, site = truth.site(rng, region)
            predicted = site_fit(model, parse_variable(truth.variable), region, {ANNUAL_MM: annual_mm})
            for period in (2, 10, 100):
                estimate, std = t_year_value(predicted, period), t_year_std(predicted, period)
                scores[f"new site, T = {period}"].append((t_year_value(site, period) - estimate) / std)
    return dict(estimates), {name: np.array(values) for name, values in scores.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for truth in (SHORT, LONG):
        estimates, scores = measure(truth, options.networks, options.seed)
        print(f"\n{truth.variable:<24}{'true':>12}{'mean':>12}{'scatter':>12}")
        for (name, value), found in estimates.items():
            print(f"{name:<24}{value:>12.4g}{np.mean(found):>12.4g}{np.std(found):>12.2g}")
        print(f"{'truth, % of cases':<24}" + "".join(f"{name:>12}" for name in NORMAL_LIMITS))
        for name, z in scores.items():
            shares = (100 * np.mean((low < z) & (z < high)) for low, high in NORMAL_LIMITS.values())
            print(f"{name:<24}" + "".join(f"{share:>12.1f}" for share in shares))


if __name__ == "__main__":
    main()
