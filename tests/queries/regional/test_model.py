import csv
import math

import pytest

from hyeto.design.model_file import model_text, parse_model, published_text
from hyeto.design.return_periods import fitted_return_period
from hyeto.errors import InputError
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS

SITE = Site(650, "denmark")
BY_HEIGHT = """
format = 1
name = "Hills"
period = "2000-2020"
regions = ["all"]
ranges = { height_m = [0, 200] }
[variables.dph]
threshold = 10
rate = { terms = ["height_m"], coefficients = [0.02], covariance = [[0]], model_variance = 0 }
mu = { terms = ["constant"], coefficients = [5], covariance = [[0.09]], model_variance = 0.16 }
kappa = { terms = ["constant"], coefficients = [0], covariance = [[0]], model_variance = 0 }
"""


def test_the_worked_values_are_matched_within_a_hundredth_of_a_percent(shared):
    worked = list(csv.DictReader((shared / "data/worked/regional.csv").read_text().splitlines()))
    assert {case["variable"] for case in worked} == set(STANDARD_THRESHOLDS)
    for case in worked:
        site = Site(float(case["annual_mm"]), case["region"])
        (row,) = RegionalQuery(site, (case["variable"],), (float(case["return_period_years"]),)).run().rows
        assert (row.estimate, row.std) == pytest.approx((float(case["estimate"]), float(case["std"])), 1e-4)


def test_the_safety_factor_adds_standard_deviations():
    (row,) = RegionalQuery(SITE, ("i10m",), (10,), 2).run().rows
    assert (row.estimate, row.std, row.design_value) == pytest.approx((18.1418, 0.670839, 19.4835), 1e-5)


def test_an_answer_names_the_model_its_period_and_the_doubtful_variances():
    answer = RegionalQuery(SITE).run()
    assert len(answer.rows) == 14 * 7
    assert "SVK Skrift 26, data of 1979–1996" in answer.basis.method
    doubtful = {name for w in answer.warnings if "Var κ" in w for name in w.split(":")[0].split(", ")}
    assert doubtful == {"i6h", "i48h", "dpd", "bv1", "bv2", "ov2"}


@pytest.mark.parametrize(("annual_mm", "warned"), [(499, True), (500, False), (900, False), (1500, True)])
def test_precipitation_outside_the_range_brings_a_warning(annual_mm, warned):
    warnings = RegionalQuery(Site(annual_mm, "denmark")).run().warnings
    assert any("outside the range" in warning for warning in warnings) == warned


@pytest.mark.parametrize("annual_mm", [0, -650, 65_000, math.nan, math.inf])
def test_impossible_precipitation_is_refused(annual_mm):
    with pytest.raises(InputError, match="impossible"):
        Site(annual_mm, "denmark")


def test_rows_that_the_model_cannot_answer_do_not_spoil_the_others():
    answer = RegionalQuery(Site(300, "denmark"), ("i10m", "i48h", "i5m"), (0.1, 10)).run()
    assert [(row.variable, row.return_period_years) for row in answer.rows] == [("i10m", 10)]
    assert [refusal.split(":")[0] for refusal in answer.refusals] == ["i10m", "i48h", "i5m"]


def test_the_return_period_of_a_design_value_is_its_own():
    for variable in STANDARD:
        (row,) = RegionalQuery(SITE, (variable.name,), (37,)).run().rows
        assert fitted_return_period(SITE.fit(variable), row.estimate) == pytest.approx(37)


def test_a_users_model_may_have_other_regressors():
    site = Site(650, "all", BY_HEIGHT, (("height_m", 250),))
    answer = RegionalQuery(site, (), (2,)).run()
    assert (answer.rows[0].estimate, answer.rows[0].std) == pytest.approx(
        (10 + 5 * math.log(10), 0.5 * math.log(10))
    )
    assert "height_m 250 is outside" in answer.warnings[0]
    with pytest.raises(InputError, match="--attribute height_m="):
        RegionalQuery(Site(650, "all", BY_HEIGHT)).run()


def test_a_model_survives_its_file():
    assert parse_model(model_text(parse_model(""))) == parse_model(published_text())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format must be 1"),
        ('name = "Hills"', "name = Hills", "line 3"),
        ("threshold = 10", "", "variables.dph lacks threshold"),
        ("threshold = 10", "threshold = nan", "threshold must be a number"),
        ("ranges", "rangse", "unknown key 'rangse'"),
        ("[[0.09]]", "[[-0.09]]", "positive semi-definite"),
        ("[0.02]", "[0.02, 1]", "list of length 1"),
        ('["height_m"]', '["region:x"]', "not among the regions"),
        ("variables.dph", "variables.hail", "unknown variable"),
    ],
)
def test_a_wrong_model_file_says_where(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_model(BY_HEIGHT.replace(old, new))
