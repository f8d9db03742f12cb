"""A gauge that is read once a day, at 08:00."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from hyeto.errors import RefusalError
from hyeto.queries.regional.site import Site
from hyeto.queries.station.days import day_depths
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.series import SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.nerc import PmpQuery
from hyeto.queries.storms.wettest import WettestQuery
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, Span, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station


def read_daily(first, depths_mm):
    """The first day starts at `first`, and each ends at the same time by the local clock."""
    edges = np.array([to_minute(first + timedelta(days=day)) for day in range(len(depths_mm) + 1)])
    nm = np.rint(np.array(depths_mm) * 1e6).astype(np.int64)
    readings = Readings.from_columns(edges[1:] * MINUTE_US, Kind.DEPTH, value=nm, interval_min=np.diff(edges))
    covered = Period(Span(int(edges[0]), int(edges[-1])), PeriodKind.COVERED)
    return MemoryRecord(Facts(Station("farm"), readings.where(nm > 0), periods=[covered]))


@pytest.fixture(scope="module")
def years():
    """Twelve years, and the wettest day of each."""
    maxima = [41, 55, 38, 62, 47, 35, 71, 44, 52, 39, 58, 49]
    depths = np.zeros(12 * 365 + 3)
    depths[::30] = 3
    for year, depth in enumerate(maxima):
        depths[365 * year + 200 : 365 * year + 203] = 20, depth, 5
    return read_daily(datetime(2000, 1, 1, 8, tzinfo=UTC), depths), maxima


def test_tips_keep_their_days_beside_daily_totals_of_the_same_rain():
    start = to_minute(datetime(2020, 6, 1, tzinfo=UTC))
    # 20 mm before 06:00 and 20 mm after it, and a later day that only the totals have.
    tips = Readings.from_columns((start + np.r_[100:200, 700:800]) * MINUTE_US, Kind.TIPS, value=1, source=1)
    ends = (start + np.array([1440, 7200])) * MINUTE_US
    totals = Readings.from_columns(ends, Kind.DEPTH, value=[40e6, 30e6], interval_min=1440, source=2)
    record = MemoryRecord(Facts(Station("a"), Readings.merge([tips, totals])))
    assert day_depths(record, record.hyetograph()).value.tolist() == pytest.approx([20, 20, 30])


def test_a_day_is_not_split_at_six():
    record = read_daily(datetime(2020, 6, 1, 8, tzinfo=UTC), [0, 48, 24, 24, 0, 5])
    answer = SeriesQuery(("dpd",)).run(record)
    assert [(row.time.day, row.time.hour, row.value) for row in answer.rows] == [
        (2, 8, 48),
        (3, 8, 24),
        (4, 8, 24),
    ]
    assert not answer.warnings
    query = RarityQuery(datetime(2020, 6, 3, tzinfo=UTC), variables=("dpd",), site=Site(650, "denmark"))
    assert query.run(record).rows[0].value == 48


@pytest.mark.parametrize("first", [(2020, 3, 27), (2020, 10, 23)])
def test_a_day_of_23_or_25_hours_keeps_its_total(first):
    record = read_daily(datetime(*first, 8, tzinfo=ZoneInfo("Europe/Oslo")), [30, 50, 20])
    assert [row.value for row in SeriesQuery(("dpd",)).run(record).rows] == [30, 50, 20]
    assert WettestQuery().run(record).rows[0].depth_mm == pytest.approx(50)


def test_what_days_cannot_show_is_named(years):
    warnings = SeriesQuery(("i60m", "i24h", "i48h", "dph", "ov2")).run(years[0]).warnings
    assert "some events have daily totals, which understates i60m, i24h, ov2" in warnings
    assert any("overstates dph" in warning for warning in warnings)


def test_the_wettest_days_have_no_shares(years):
    record, maxima = years
    rows = WettestQuery().run(record).rows
    assert [row.depth_mm for row in rows] == sorted(maxima, reverse=True)[:10]
    assert {(row.start_time.hour, row.share_1h, row.share_12h) for row in rows} == {(8, None, None)}


def test_the_nerc_method_takes_them_as_fixed_days(years):
    record, maxima = years
    assert [row.value for row in MaximaQuery(("dpd",)).run(record).rows if row.used] == maxima
    from_record = PmpQuery(Catchment(), hours=(6, 24, 48)).run(record)
    by_hand = PmpQuery(Catchment(day_maxima_mm=tuple(maxima)), hours=(6, 24, 48)).run()
    assert from_record.rows == by_hand.rows
    with pytest.raises(RefusalError, match="no duration ratios"):
        PmpQuery(Catchment(ratios_from=RatiosFrom.STATION), hours=(6,)).run(record)


@pytest.mark.parametrize(("hour", "warned"), [(6, False), (8, True)])
def test_half_days_that_six_oclock_cuts_get_a_warning(hour, warned):
    end_us = to_minute(datetime(2020, 6, 1, hour, tzinfo=UTC)) * MINUTE_US
    readings = Readings.from_columns([end_us], Kind.DEPTH, value=30 * 10**6, interval_min=720)
    warnings = SeriesQuery(("dpd",)).run(MemoryRecord(Facts(Station("farm"), readings))).warnings
    assert any("understates dpd" in warning for warning in warnings) == warned
