from dataclasses import replace

import numpy as np
import pytest

from benchmarks.regional_fit import LONG, SHORT, TERMS, measure, simulate
from hyeto.design.correlation import estimate_correlation, overlaps
from hyeto.design.gls import fit_gls
from hyeto.design.regional_fit import fit_network
from hyeto.design.trend import trend_tests
from hyeto.errors import RefusalError
from hyeto.rain.minutes import Span
from hyeto.rain.neighbours import distances_km
from hyeto.rain.peaks import Peaks

ONES = np.ones((5, 1))
VALUES = np.array([1.0, 2, 3, 4, 5])  # with a sample variance of 2.5


@pytest.mark.parametrize(("sampling", "model"), [(1.0, 1.5), (4.0, 0.0)])
def test_the_model_variance_is_the_scatter_that_sampling_leaves(sampling, model):
    fit = fit_gls(ONES, VALUES, sampling * np.eye(5))
    assert (fit.coefficients[0], fit.model_variance) == pytest.approx((3, model))
    assert fit.covariance[0, 0] == pytest.approx((sampling + model) / 5)


def test_an_error_that_stations_share_does_not_average_out():
    fit = fit_gls(ONES, VALUES, 0.5 * np.eye(5) + 0.5)
    assert (fit.model_variance, fit.covariance[0, 0]) == pytest.approx((2, 0.5 + 2.5 / 5))


def test_a_regressor_that_never_varies_is_refused():
    with pytest.raises(RefusalError, match="same at every station"):
        fit_gls(np.column_stack((ONES, 650 * ONES)), VALUES, np.eye(5))


def test_stations_share_only_their_common_time():
    shared = overlaps([[Span(0, 100)], [Span(50, 60), Span(85, 100)], [Span(100, 200)]])
    assert shared[0] == pytest.approx([1, 0.5, 0])


def test_the_fall_of_correlation_with_distance_is_recovered():
    rng = np.random.default_rng(3)
    distances = distances_km([(55 + step / 10, 10) for step in range(20)])
    assert distances[0, 10] == pytest.approx(111.2, abs=0.1)
    errors = np.linalg.cholesky(0.6 * np.exp(-distances / 40) + 0.4 * np.eye(20)) @ rng.normal(
        size=(20, 2000)
    )
    found = estimate_correlation(errors, np.ones_like(errors), distances)
    assert (found.near, found.range_km) == pytest.approx((0.6, 40), rel=0.15)


def test_the_split_of_variance_finds_real_differences_and_their_absence():
    truth = replace(LONG, mu=(0.09, 0.2))
    fits = fit_network(*simulate(truth, np.random.default_rng(2)), truth.threshold, TERMS)
    assert min(fits["rate"].explained_share, fits["kappa"].sampling_share) > 0.5
    assert fits["mu"].explained_share > fits["mu"].model_share
    assert fits["kappa"].explained_share == 0


def test_a_trend_in_counts_or_magnitudes_is_found():
    (gauge, *_), (peaks, *_) = simulate(SHORT, np.random.default_rng(1))
    assert all(p > 0.05 for _, p in trend_tests(gauge, peaks).values())
    start, end = gauge.observed[0]
    times = start + (np.linspace(0, 0.99, 100) ** 0.5 * (end - start)).astype(int)
    tests = trend_tests(gauge, Peaks(times, np.linspace(20, 7, 100)))
    assert tests["counts"][0] > 0 > tests["magnitudes"][0]
    assert all(p < 0.001 for _, p in tests.values())


@pytest.mark.parametrize("truth", [SHORT, LONG], ids=["short", "long"])
def test_simulated_networks_are_recovered_and_covered(truth):
    estimates, scores = measure(truth, networks=30, seed=7)
    for (name, value), found in estimates.items():
        if "variance" not in name:
            assert abs(np.mean(found) - value) < np.std(found), name
    for period in (2, 10, 100):
        z = scores[f"new site, T = {period}"]
        assert 0.74 < np.mean(z < 1) < 0.96
        assert np.mean(np.abs(z) < 1.96) > 0.88


def test_wide_storms_neither_bias_the_shape_nor_hide_the_error_of_the_slope():
    estimates, scores = measure(LONG, networks=100, seed=1)
    assert np.mean(estimates["kappa constant", LONG.kappa]) == pytest.approx(LONG.kappa, abs=0.012)
    assert np.mean(np.abs(scores["rate annual_mm"]) < 1.96) > 0.88
