from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.design.return_periods import Formula
from hyeto.errors import InputError, NotFoundError
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery, DesignRow, consistent_rows, crossing_warnings
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery, YearlyQuery
from hyeto.rain.minutes import to_minute
from hyeto.rain.season import Season
from tests.queries.showers import day, record, showers, tips


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def two_years(readings=None):
    return record(readings or showers(), start_time=utc(2020, 1, 1), end_time=utc(2021, 12, 31, 12))


def test_another_variable_has_three_peaks_a_year():
    answer = SeriesQuery(("i20m",)).run(two_years())
    assert [row.value for row in answer.rows] == pytest.approx([n / 6 for n in range(34, 40)])
    assert "i20m 5.583 µm/s" in answer.basis.method


def test_a_threshold_given_outright_comes_before_the_rate():
    answer = SeriesQuery(("i10m", "dph"), selection=Selection((("dph", 7.5),), 5)).run(two_years())
    assert [row.variable for row in answer.rows] == ["i10m"] * 10 + ["dph"] * 2


def test_an_unreasonable_rate_brings_a_warning():
    def warnings(**selection):
        return " ".join(SeriesQuery(("dph",), selection=Selection(**selection)).run(two_years()).warnings)

    assert "unreasonable number of peaks a year (dph 0)" in warnings()
    assert "unreasonable" not in warnings(rate_per_year=3)


def test_a_variable_without_a_series_does_not_spoil_the_others():
    answer = DesignQuery(("i10m", "ov@90"), (2,)).run(two_years())
    assert [row.variable for row in answer.rows] == ["i10m"]
    assert answer.refusals[0].startswith("ov@90: ")


@pytest.mark.parametrize(
    "settings",
    [
        {"rate_per_year": 0},
        {"rate_per_year": float("nan")},
        {"thresholds": (("dph", -1),)},
        {"thresholds": (("i1h", 1), ("i60m", 2))},
        {"thresholds": (("i5m", 1),)},
    ],
)
def test_a_senseless_selection_is_an_input_error(settings):
    with pytest.raises(InputError):
        SeriesQuery(selection=Selection(**settings)).run(two_years())


def test_a_season_counts_its_own_peaks_and_its_own_time():
    outages = ((utc(2021, 6, 1), utc(2021, 7, 17)), (utc(2021, 10, 1), utc(2021, 12, 1)))
    answer = SeriesQuery(("i10m",), outages=outages, selection=Selection(season=Season(6, 8))).run(
        two_years()
    )
    assert {row.time.month for row in answer.rows} == {6, 7, 8}
    assert answer.basis.observed_years == pytest.approx(1.5)


def test_ranks_follow_both_formulas():
    median = RanksQuery(("i10m",)).run(two_years()).rows
    california = RanksQuery(("i10m",), Formula.CALIFORNIA).run(two_years()).rows
    assert (median[0].value, median[0].return_period_years) == pytest.approx((13, 20.4 * 2 / (20 * 0.7)))
    assert [row.return_period_years for row in california[:4]] == pytest.approx([2, 1, 2 / 3, 0.5])
    assert [row.reliable for row in california[2:4]] == [False, True]


def test_crossing_depths_are_named_and_then_pooled():
    rows = [
        DesignRow(name, 100, mm / (hours * 3.6), 1, 0, "µm/s", 50, 18)
        for name, hours, mm in (("i12h", 12, 106), ("i3h", 3, 90), ("i6h", 6, 110))
    ]
    assert "110.0 mm for i6h but 106.0 mm for i12h" in crossing_warnings(rows, False)[0]
    mended = consistent_rows(rows, ["estimate"])
    assert (mended[0].estimate * 43.2, mended[2].estimate * 21.6) == pytest.approx((108, 108))
    assert mended[1] == rows[1]
    assert crossing_warnings(mended, False) == []


def test_maxima_go_by_calendar_year_and_a_dry_year_counts():
    rain = record(
        [tips(utc(2018, 3, 20), 2), tips(utc(2019, 1, 1, 3), 5), tips(utc(2021, 12, 2), 3)],
    )
    rows = MaximaQuery(("dph",)).run(rain).rows
    assert [(row.year, row.value, row.used) for row in rows] == [
        (2018, 0.4, False),
        (2019, 1.0, True),
        (2020, 0.0, True),
        (2021, 0.6, True),
    ]
    winters = MaximaQuery(("dph",), season=Season(12, 2)).run(rain).rows
    assert [(row.year, row.value) for row in winters if row.time] == [(2019, 1.0), (2022, 0.6)]


def test_a_yearly_fit_refuses_one_year_and_answers_the_rest():
    rain = record([tips(day(180 * n), 2 + n % 7) for n in range(26)])
    answer = YearlyQuery(MaximaQuery(("dph",)), (1, 2)).run(rain)
    assert [row.distribution for row in answer.rows] == ["gumbel", "gev"]
    assert answer.rows[0].pds_return_period_years == pytest.approx(1 / np.log(2))
    assert len(answer.refusals) == 1


def test_an_events_return_period_leads_back_to_its_value():
    (row,) = RarityQuery(day(450, 5), variables=("i10m",)).run(two_years()).rows
    assert row.value == pytest.approx(35 / 3)
    (local,) = DesignQuery(("i10m",), (row.return_period_years,)).run(two_years()).rows
    assert local.estimate == pytest.approx(row.value)


def test_a_running_event_is_rated_against_the_region():
    rain, site = record(showers()[-10:]), Site(600, "denmark")
    rain.now_min = to_minute(day(570, 11))
    answer = RarityQuery(variables=("i10m", "dph", "i7m"), site=site).run(rain)
    (regional,) = RegionalQuery(site, ("i10m",), (answer.rows[0].return_period_years,)).run().rows
    assert regional.estimate == pytest.approx(13)
    assert answer.rows[1].return_period_years is None
    assert "below the threshold" in answer.rows[1].note
    assert answer.refusals[0].startswith("i7m: ")
    assert any("still running" in warning for warning in answer.warnings)


def test_several_events_can_be_one_storm():
    rain = record([tips(day(0), 5), tips(day(0, 120), 5)])
    query = RarityQuery(day(-1), day(1), ("i3h",), Site(600, "denmark"))
    assert query.run(rain).rows[0].value == pytest.approx(2 / 10.8, abs=1e-6)


def test_a_dry_time_names_the_next_event():
    with pytest.raises(NotFoundError, match="the next starts at 2020-01-31T12:00:00Z"):
        RarityQuery(day(3)).run(two_years())
