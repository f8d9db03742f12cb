import math

import numpy as np
import pytest
from lmoments3 import distr
from scipy.optimize import minimize

from hyeto.design import limits
from hyeto.design.isotonic import isotonic_table
from hyeto.design.limits import fiducial_draws, upper_limits
from hyeto.design.pareto import ParetoFit, fit_pareto, t_year_std, t_year_value
from hyeto.design.return_periods import fitted_return_period
from hyeto.design.thresholds import threshold_for_rate
from hyeto.design.yearly import fit_gev, fit_gumbel, yearly_value
from hyeto.errors import RefusalError


def excesses(rng, count, kappa=-0.15):
    return -np.expm1(-kappa * rng.exponential(size=count)) / kappa


def test_the_limits_cover_the_true_value_as_they_claim():
    rng = np.random.default_rng(1)
    true = -math.expm1(0.15 * math.log(320)) / -0.15
    fits = [fit_pareto(x, 0.0, 18) for _ in range(600) if (x := excesses(rng, 58)).max() < 40]
    below = np.mean([true < np.array(upper_limits(fiducial_draws(fit, 58), 100)) for fit in fits], axis=0)
    assert 0.8 < below[0] < 0.89
    assert 0.95 < below[1] < 0.995


def test_the_limits_are_the_same_each_time():
    fit = fit_pareto(6 + excesses(np.random.default_rng(2), 20), 6.0, 7)
    first = upper_limits(fiducial_draws(fit, 20), 10)
    limits._samples.cache_clear()
    fiducial_draws.cache_clear()
    assert upper_limits(fiducial_draws(fit, 20), 10) == first


@pytest.mark.parametrize(("count", "kappa"), [(10, -0.49), (10, 40.0), (58, -0.15), (58, 0.3)])
def test_the_walk_finds_the_shapes_that_a_search_of_all_finds(count, kappa):
    fit = ParetoFit(0.0, 3.0, 1.0, kappa, 0.0, 0.0, 0.0)
    samples = limits._samples(count)[:300]
    x = -np.expm1(-limits._KAPPAS[:, None, None] * samples) / limits._KAPPAS[:, None, None]
    l1, b1 = x.mean(axis=2), (x * np.arange(count) / (count - 1)).mean(axis=2)
    estimates = l1 / np.maximum(2 * b1 - l1, 1e-12 * l1) - 2
    expected = [np.interp(kappa, np.maximum.accumulate(one), limits._KAPPAS) for one in estimates.T]
    assert fiducial_draws(fit, count).kappa[:300] == pytest.approx(expected, abs=1e-6)


def test_the_limit_of_a_very_long_series_approaches_the_published_one():
    fit = fit_pareto(excesses(np.random.default_rng(3), 20_000, 0.05), 0.0, 5000)
    margin = upper_limits(fiducial_draws(fit, 20_000), 10)[0] - t_year_value(fit, 10)
    assert margin == pytest.approx(t_year_std(fit, 10), rel=0.15)


@pytest.mark.parametrize("kappa", [-0.3, 0.0, 0.2])
def test_the_return_period_of_a_t_year_value_is_t(kappa):
    fit = ParetoFit(6, 3, 2, kappa, 0, 0, 0)
    assert fitted_return_period(fit, t_year_value(fit, 50)) == pytest.approx(50)


def test_a_value_past_the_fits_bound_never_returns():
    assert fitted_return_period(ParetoFit(6, 3, 2, 0.5, 0, 0, 0), 12.1) == math.inf


def test_a_rate_never_parts_equal_peaks():
    peaks = np.array([10, 6.667, 6.666667, 6.667, 3.333, 3.333])
    assert threshold_for_rate(peaks, 3, 1) == pytest.approx(5, abs=1e-3)
    assert threshold_for_rate(peaks, 2, 1) == pytest.approx(8.333, abs=1e-3)
    with pytest.raises(RefusalError, match="lower rate"):
        threshold_for_rate(peaks, 7, 1)


def test_the_isotonic_table_is_the_nearest_ordered_one():
    table = np.random.default_rng(4).normal(10, 1, (4, 3))

    def rises(flat):
        return np.concatenate([np.diff(flat.reshape(4, 3), axis=axis).ravel() for axis in (0, 1)])

    nearest = minimize(
        lambda flat: ((flat - table.ravel()) ** 2).sum(),
        table.ravel(),
        constraints={"type": "ineq", "fun": rises},
        tol=1e-12,
    )
    assert isotonic_table(table).ravel() == pytest.approx(nearest.x, abs=1e-5)
    assert rises(isotonic_table(table)).min() >= 0


def test_order_holds_across_an_empty_cell():
    fitted = isotonic_table(np.array([[4, 9], [np.nan, 10], [2, 11]]))
    np.testing.assert_allclose(fitted, [[3, 9], [np.nan, 10], [3, 11]])


@pytest.mark.parametrize(("ours", "theirs"), [(fit_gumbel, distr.gum), (fit_gev, distr.gev)])
def test_yearly_fits_agree_with_lmoments3(ours, theirs):
    maxima = np.random.default_rng(5).lognormal(3, 0.5, 35)
    expected = theirs(**theirs.lmom_fit(maxima))
    for period in (2, 10, 100):
        assert yearly_value(ours(maxima), period) == pytest.approx(expected.ppf(1 - 1 / period), rel=1e-5)


@pytest.mark.parametrize(
    ("maxima", "message"), [([1, 2], "too few"), ([3] * 12, "equal"), ([0] * 11 + [5], "L-skewness")]
)
def test_maxima_that_fit_nothing_are_refused(maxima, message):
    with pytest.raises(RefusalError, match=message):
        fit_gev(np.array(maxima, dtype=float))
