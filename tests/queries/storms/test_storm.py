import csv
from dataclasses import replace

import numpy as np
import pytest

from hyeto.design.area import area_factor
from hyeto.design.storm import Curve, chicago_storm, fit_curve_and_theta
from hyeto.errors import InputError, RefusalError
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.storms.storm import DURATIONS_MIN, Shape, StormQuery
from tests.queries.storms.storm_records import at, gauge, steady, twelve_years

SITE = Site(650, "denmark")
STORM = StormQuery(10, 180, 10, site=SITE)


def intensities(query, record=None):
    return np.array([row.intensity_um_s for row in query.run(record).rows])


def test_the_worked_storm_is_matched(shared):
    with (shared / "data/worked/chicago-storm.csv").open() as file:
        worked = list(csv.DictReader(file))
    assert [row.minute for row in STORM.run().rows] == [int(row["minute"]) for row in worked]
    assert intensities(STORM) == pytest.approx([float(row["intensity_um_s"]) for row in worked], rel=1e-4)


@pytest.mark.parametrize("theta", [0, 8])
def test_every_centred_window_holds_the_curves_depth(theta):
    curve = Curve(100, theta, 0.7)
    storm = chicago_storm(curve, 21, 5, 0.5)
    means = [storm[10 - k : 11 + k].mean() for k in range(11)]
    assert means == pytest.approx(curve.intensity_um_s(np.arange(5.0, 106, 10)))


@pytest.mark.parametrize(
    ("asymmetry", "steps", "peak"),
    [(0, 6, 0), (1, 6, 5), (0.5, 6, 3), (0.3, 6, 2), (0.58, 26, 15), (0.5, 1, 0)],
)
def test_the_steps_before_the_peak_round_half_up(asymmetry, steps, peak):
    storm = chicago_storm(Curve(100, 0, 0.7), steps, 10, asymmetry)
    assert (len(storm), storm.argmax()) == (steps, peak)


def test_a_curve_whose_depth_falls_gives_no_storm():
    with pytest.raises(RefusalError, match="depth must grow"):
        chicago_storm(Curve(100, 0, 1.1), 5, 10, 0.5)


def test_theta_is_recovered():
    durations = np.array(list(DURATIONS_MIN.values()), dtype=float)
    fitted = fit_curve_and_theta(durations, Curve(150, 7.3, 0.75).intensity_um_s(durations))
    assert (fitted.alpha, fitted.theta_min, fitted.nu) == pytest.approx((150, 7.3, 0.75), rel=1e-4)


def test_the_factors_scale_the_storm():
    plain = intensities(STORM)
    assert intensities(replace(STORM, climate_factor=1.3)) == pytest.approx(1.3 * plain)
    assert (intensities(replace(STORM, safety_factor=1)) > plain).all()
    reduced = intensities(replace(STORM, area_km2=30))
    assert reduced.max() / plain.max() < reduced.sum() / plain.sum()
    assert reduced.sum() / plain.sum() == pytest.approx(area_factor(30, 3), abs=0.03)


def test_a_box_rain_holds_its_design_value():
    value = RegionalQuery(SITE, ("i60m",), (10,), 1).run().rows[0].design_value
    box = StormQuery(10, 60, 20, safety_factor=1, climate_factor=1.2, area_km2=10, shape=Shape.BOX, site=SITE)
    assert intensities(box) == pytest.approx([value * 1.2 * area_factor(10, 1)] * 3)


def test_a_local_storm_follows_the_stations_fit():
    record = gauge("a", twelve_years())
    value = DesignQuery(("i3h",), (10,)).run(record).rows[0].estimate
    assert intensities(StormQuery(10, 180, 180, shape=Shape.BOX), record) == pytest.approx([value])


def test_a_short_record_gives_no_storm():
    with pytest.raises(RefusalError, match="too few"):
        StormQuery(10, 60, 10).run(gauge("a", [steady(at(2000), 30)]))


def test_a_step_below_the_shortest_duration_is_said_to_extrapolate():
    assert any("extrapolates" in text for text in replace(STORM, step_min=1).run().warnings)
    assert not any("extrapolates" in text for text in STORM.run().warnings)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"step_min": 200}, "shorten the step"),
        ({"step_min": 0}, "at least 1"),
        ({"step_min": 7}, "175 or 182"),
        ({"duration_min": 10**9}, "shorten the duration"),
        ({"asymmetry": float("nan")}, "from 0"),
        ({"climate_factor": 30}, "write 1.3"),
        ({"area_km2": 0}, "leave it out"),
        ({"shape": Shape.BOX, "fit_theta": True}, "leave them out"),
        ({"site": None}, "give one"),
    ],
)
def test_nonsense_says_what_to_do(change, advice):
    with pytest.raises(InputError, match=advice):
        replace(STORM, **change).run()
