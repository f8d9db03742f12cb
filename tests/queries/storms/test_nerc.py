import csv
from dataclasses import replace

import numpy as np
import pytest

from hyeto.design.duration_ratios import PUBLISHED, report_ratio
from hyeto.design.nerc import depth_24h_mm, growth_rate
from hyeto.errors import InputError, RefusalError
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.catchment_depths import CatchmentDepths
from hyeto.queries.storms.nerc import PmpQuery, ProfileQuery
from hyeto.queries.storms.wettest import WettestQuery
from hyeto.rain.season import Season
from hyeto.rain.station import Station
from tests.queries.storms.storm_records import at, gauge, steady, twelve_years

M5 = (25, 30, 40, 50, 75, 100, 150, 200)
HOURS = (6, 12, 24, 48, 72, 96, 120, 144)
LANGAASDAMMEN = Catchment(46, 950)
MAXIMA = tuple(range(30, 54, 2))
# l₁ = 41 and l₂ = 13 / 3; the reduced variate of five years is 1.49994.
GUMBEL_5 = 41 + 13 / 3 / np.log(2) * (1.49994 - 0.57722)


@pytest.fixture(scope="module")
def record():
    return gauge("a", twelve_years())


def test_the_published_growth_rates_and_pmp():
    rates = (0.206, 0.198, 0.184, 0.173, 0.154, 0.140, 0.121, 0.108)
    assert [growth_rate(m5) for m5 in M5] == pytest.approx(rates, abs=0.001)
    pmp = (159, 178, 209, 236, 288, 328, 394, 460)
    assert [depth_24h_mm(m5, None) for m5 in M5] == pytest.approx(pmp, abs=1.5)


def test_langaasdammen():
    day = PmpQuery(LANGAASDAMMEN, (50, 100, 1000)).run().rows
    assert [row.depth_mm for row in day] == pytest.approx((70, 80, 120, 225), abs=2.5)
    pmp = PmpQuery(LANGAASDAMMEN, (100,), HOURS).run().rows[1::2]
    printed = (145, 180, 225, 280, 315, 355, 390, 425)
    assert [row.depth_mm for row in pmp] == pytest.approx(printed, abs=5)
    # The printed depths are the ratios times the 24-hour PMP as printed, 225 and not 226.2 mm.
    assert [5 * round(225 * row.ratio / 5) for row in pmp] == list(printed)
    areal = PmpQuery(Catchment(46, 950, area_km2=30), (100,), HOURS).run().rows[1::2]
    factors = [a.depth_mm / p.depth_mm for a, p in zip(areal, pmp, strict=True)]
    assert factors == pytest.approx((0.93, 0.95, 0.97, 0.98, 0.98, 0.98, 0.99, 0.99), abs=0.012)


def test_the_ratios_are_the_reports(shared):
    with (shared / "data/tables/nerc-duration-ratios.csv").open() as file:
        points = {tuple(map(float, row.values())) for row in csv.DictReader(file)}
    assert points == {(mm, hours, r) for hours, known in PUBLISHED.items() for mm, r in known.items()}


@pytest.mark.parametrize("annual_mm", [100, 400, 825, 950, 2500, 2720, 6000])
def test_depth_grows_with_duration_and_only_published_points_are_called_so(annual_mm):
    ratios = {hours: report_ratio(annual_mm, hours) for hours in range(1, 193)}
    assert (np.diff([ratio.value for ratio in ratios.values()]) > 0).all()
    published = {hours for hours, ratio in ratios.items() if "published" in ratio.source}
    assert published == {hours for hours, known in PUBLISHED.items() if annual_mm in known}


def test_given_ratios_and_area_factors_are_interpolated_and_say_so():
    catchment = Catchment(50, ratios=((6, 0.25),), area_factors=((6, 0.8), (24, 0.9)))
    six, twelve = PmpQuery(catchment, (100,), (6, 12)).run().rows[::2]
    assert (six.ratio_source, twelve.ratio_source) == ("given", "interpolated between given ratios")
    assert twelve.depth_mm == pytest.approx(depth_24h_mm(50, 100) * 0.5 * 0.85)


def test_a_bad_row_spoils_no_other():
    answer = PmpQuery(LANGAASDAMMEN, (0.4, 100, 90_000), (0.5, 24)).run()
    assert [(row.hours, row.return_period_years) for row in answer.rows] == [(24, 100), (24, None)]
    assert len(answer.refusals) == 3
    assert "rough" in answer.warnings[0]


def test_each_source_of_m5(record):
    def m5(record=None, **settings):
        return CatchmentDepths(Catchment(**settings), record).m5_mm

    assert m5(annual_mm=1000, m5_ratio=0.05) == 50
    assert m5(m5_mm=50, season_ratio=0.8) == 40
    assert m5(day_maxima_mm=MAXIMA) == pytest.approx(1.13 * GUMBEL_5, rel=1e-5)
    days = gauge("a", [steady(at(2000 + n), depth) for n, depth in enumerate(MAXIMA)])
    assert m5(days, fixed_days=True) == pytest.approx(1.13 * GUMBEL_5, rel=1e-5)
    site = Site(650, "denmark")
    assert m5(site=site) == pytest.approx(86.4 * RegionalQuery(site, ("i24h",), (5,)).run().rows[0].estimate)
    assert m5(record) == pytest.approx(86.4 * DesignQuery(("i24h",), (5,)).run(record).rows[0].estimate)
    assert m5(record, season=Season(11, 3)) < 0.7 * m5(record, season=Season(5, 9))


def test_the_cross_checks_skip_a_year_that_was_hardly_observed():
    events = [steady(at(2000 + n), depth) for n, depth in enumerate(MAXIMA)]
    record = gauge("a", [*events, steady(at(2012, 2), 1)], last=2012)
    record.station = Station("a", start_time=at(2000, 1), end_time=at(2012, 3))
    five, pmp = PmpQuery(Catchment(50), (5,)).run(record).rows
    assert five.gumbel_mm == pytest.approx(GUMBEL_5, rel=1e-5)
    assert pmp.hershfield_mm == pytest.approx(41 + 15 * 52**0.5)


def test_a_stated_outage_takes_its_year_from_the_maxima(record):
    catchment = Catchment(fixed_days=True, outages=((at(2003, 1), at(2003, 12)),))
    assert "11 yearly maxima" in CatchmentDepths(catchment, record).basis().method


def test_few_years_give_no_cross_check():
    answer = PmpQuery(Catchment(50)).run(gauge("a", [steady(at(2000), 30)], last=2002))
    assert answer.rows[-1].hershfield_mm is None
    assert any("3 yearly maxima" in text for text in answer.warnings)


def test_stated_outages_count_against_the_years_that_m5_rests_on(record):
    answer = PmpQuery(Catchment(outages=((at(2000, 1), at(2004, 1)),))).run(record)
    assert "M5 rests on only 8.0 observed years: compare with another source" in answer.warnings


def test_fixed_days_warn_of_rain_in_a_stated_outage(record):
    answer = PmpQuery(Catchment(fixed_days=True, outages=((at(2003, 1), at(2003, 3)),))).run(record)
    assert sum("holds rain" in text for text in answer.warnings) == 1


def test_coarse_steps_are_named_wherever_they_lower_a_maximum():
    events = [steady(at(2000 + n, hour=0), depth, 720) for n, depth in enumerate(MAXIMA)]
    coarse = gauge("a", [replace(event, resolution_min=720) for event in events])
    checked = PmpQuery(Catchment(50, ratios_from=RatiosFrom.REPORT), hours=(6,)).run(coarse)
    assert "some events have steps of 720 minutes, which understates i6h" in checked.warnings
    # 06:00 UTC cuts each of these steps in two.
    days = PmpQuery(Catchment(fixed_days=True)).run(coarse)
    assert "some events have steps of 720 minutes, which understates dpd" in days.warnings


def test_a_station_gives_its_own_ratios(record):
    hour = PmpQuery(Catchment(), (100,), (1,)).run(record).rows[0]
    shape = np.arange(1, 601) ** -0.5
    assert (hour.ratio, hour.ratio_source) == (
        pytest.approx(shape[:60].sum() / shape.sum(), abs=0.005),
        "station",
    )
    report = PmpQuery(Catchment(ratios_from=RatiosFrom.REPORT), (100,), (6,)).run(record).rows[0]
    assert report.ratio == 0.65


def test_a_profile_is_symmetric_up_to_two_days_and_heavy_last_beyond():
    pmp = depth_24h_mm(46, None)
    day = np.array([row.depth_mm for row in ProfileQuery(LANGAASDAMMEN, 24, 6).run().rows]) / pmp
    assert (day[1], day[1:3].sum(), day.sum()) == pytest.approx((0.65, 0.8, 1))
    days = [row.depth_mm / pmp for row in ProfileQuery(LANGAASDAMMEN, 72, 24).run().rows]
    assert days == pytest.approx((0.16, 0.25, 1))


def test_the_shares_of_the_wettest_days():
    rows = WettestQuery().run(gauge("a", [steady(at(2000 + n), d, 360) for n, d in enumerate(MAXIMA)])).rows
    assert [row.depth_mm for row in rows] == pytest.approx(MAXIMA[:1:-1])
    assert (rows[0].share_1h, rows[0].share_3h, rows[0].share_12h) == pytest.approx((1 / 6, 0.5, 1))


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({}, "M5 needs a source"),
        ({"m5_mm": 10}, "25 to 350"),
        ({"m5_mm": float("nan")}, "25 to 350"),
        ({"m5_mm": 50, "fixed_days": True}, "one source"),
        ({"m5_ratio": 5, "annual_mm": 900}, "fraction"),
        ({"day_maxima_mm": (40, 50)}, "too few"),
        ({"m5_mm": 50, "season": Season(6, 8)}, "--season-ratio"),
        ({"m5_mm": 50, "ratios": ((6, 0.9), (12, 0.8))}, "grow with duration"),
        ({"m5_mm": 50, "ratios": ((48, 125),)}, "write 1.25"),
        ({"m5_mm": 50, "ratios_from": RatiosFrom.STATION}, "need a FILE"),
        ({"m5_mm": 50, "area_factors": ((24, 95),)}, "at most 1"),
    ],
)
def test_nonsense_says_what_to_do(settings, advice):
    with pytest.raises((InputError, RefusalError), match=advice):
        PmpQuery(Catchment(**settings)).run()
