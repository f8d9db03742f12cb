"""Time counts only where it could have shown the rain: finely enough, in all seasons, and credibly dry."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from hyeto.errors import RefusalError
from hyeto.queries.network.uptime import UptimeQuery
from hyeto.queries.regional.rating import RatingQuery
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.falling_rain import fits_before
from hyeto.queries.station.rain_totals import recent_rain
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery, YearlyQuery
from hyeto.queries.storms.storm import StormQuery
from hyeto.rain.event import APPROVED, UNCHECKED, Event, depth_of
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import DAY_MIN, MINUTE_US, Span, from_minute, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.season import Season
from hyeto.rain.station import Station


def minute(year, month=1, day=1):
    return to_minute(datetime(year, month, day, tzinfo=UTC))


def years(first, stop):
    return Span(minute(first), minute(stop))


def showers(span, seed=1):
    """The ends and depths of wet five minutes: half an hour every few days, heaviest in summer."""
    random = np.random.default_rng(seed)
    days = np.arange(span.start_min, span.end_min, DAY_MIN)
    days = days[random.random(len(days)) < 0.3]
    depth_mm = 0.5 + random.exponential(np.where(Season(5, 9).holds(days), 7, 2.5))
    ends = days[:, None] + 720 + 5 * np.arange(1, 7)
    return ends.ravel(), np.outer(depth_mm, [0.1, 0.15, 0.25, 0.25, 0.15, 0.1]).ravel()


ENDS, DEPTHS_MM = showers(years(2000, 2012))


def facts(*parts, dry=()):
    """Each part is a span and the step that it was logged in. Nothing falls in the `dry` spans."""
    readings = []
    for span, step_min in parts:
        keep = (span.start_min < ENDS) & (span.end_min >= ENDS)
        for start, end in dry:
            keep &= (start > ENDS) | (end < ENDS)
        ends, which = np.unique(-(-ENDS[keep] // step_min) * step_min, return_inverse=True)
        nm = np.rint(np.bincount(which, DEPTHS_MM[keep]) * 1e6).astype(np.int64)
        readings.append(Readings.from_columns(ends * MINUTE_US, Kind.DEPTH, value=nm, interval_min=step_min))
    periods = [Period(span, PeriodKind.COVERED) for span, _ in parts]
    return Facts(Station("a"), Readings.merge(readings), periods=periods)


def logged(*parts, dry=()):
    return MemoryRecord(facts(*parts, dry=dry))


def said(answer):
    return "\n".join(answer.warnings)


def summers(first, stop, step_min=5):
    return [(Span(minute(year, 4), minute(year, 11)), step_min) for year in range(first, stop)]


MIXED = (years(2000, 2005), DAY_MIN), (years(2005, 2012), 5)
TEN_MINUTES = DesignQuery(("i10m",), (1, 10))


@pytest.fixture(scope="module")
def mixed():
    return logged(*MIXED)


@pytest.fixture(scope="module")
def fine():
    return logged(MIXED[1])


@pytest.mark.parametrize(
    "query",
    [
        DesignQuery(("i10m", "i6h", "dph", "bv2", "ov1"), selection=Selection(rate_per_year=3)),
        TEN_MINUTES,
        SeriesQuery(("i10m", "i60m")),
        RanksQuery(("i10m",)),
        RarityQuery(variables=("i10m", "i30m")),
    ],
)
def test_years_of_daily_totals_do_not_count_for_short_durations(mixed, fine, query):
    answer = query.run(mixed)
    assert answer.rows == query.run(fine).rows
    assert answer.basis.observed_years == pytest.approx(7, abs=0.01)
    assert "5.00 years of daily totals (2000-01-01T00:00:00Z to 2005-01-01T00:00:00Z)" in said(answer)


def test_they_count_for_long_durations_and_the_basis_says_so(mixed):
    answer = DesignQuery(("i10m", "dpd"), (1,)).run(mixed)
    assert [round(row.observed_years) for row in answer.rows] == [7, 12]
    assert "(i10m: 7.00 years)" in answer.basis.method


def test_ratings_count_only_the_time_that_resolves_them(mixed, fine):
    query = RatingQuery(Site(650, "denmark"))
    assert query.run(mixed).rows[:3] == query.run(fine).rows[:3]
    assert fits_before(mixed, minute(2012))[:3] == fits_before(fine, minute(2012))[:3]


def test_a_year_of_daily_totals_has_no_maximum_of_ten_minutes(mixed):
    answer = MaximaQuery(("i10m", "dpd")).run(mixed)
    used = [(row.variable, row.year) for row in answer.rows if row.used]
    assert used == [("i10m", y) for y in range(2005, 2012)] + [("dpd", y) for y in range(2000, 2012)]
    assert any(w.endswith("left out of fits of i10m: 2000, 2001, 2002, 2003, 2004") for w in answer.warnings)


def test_each_duration_has_its_own_time():
    record = logged((years(2000, 2003), 5), (years(2003, 2006), DAY_MIN), (years(2006, 2012), 60))
    query = DesignQuery(("i10m", "i60m", "i24h"), (1,), selection=Selection(rate_per_year=10))
    assert [round(row.observed_years) for row in query.run(record).rows] == [3, 9, 12]


def test_a_duration_that_nothing_resolves_is_listed_but_not_fitted():
    record = logged((years(2000, 2012), 15))
    for query in (TEN_MINUTES, YearlyQuery(MaximaQuery(("i10m",)))):
        with pytest.raises(RefusalError, match="i10m: the record has steps of 15 minutes"):
            query.run(record)
    assert "left out of the curve: i10m" in " ".join(
        StormQuery(5, 60, 10, rate_per_year=3).run(record).warnings
    )
    listed = SeriesQuery(("i10m",)).run(record)
    assert listed.rows
    assert "some events have steps of 15 minutes, which understates i10m" in listed.warnings


def test_a_few_fine_months_are_refused_with_the_cause():
    record = logged((years(2000, 2011), DAY_MIN), (Span(minute(2011), minute(2011, 4)), 5))
    with pytest.raises(RefusalError, match=r"only 0\.25 years have steps short enough"):
        TEN_MINUTES.run(record)


def test_one_coarse_event_costs_no_time():
    wet = int(ENDS[len(ENDS) // 2]) // DAY_MIN * DAY_MIN
    edges = minute(2000), wet, wet + DAY_MIN, minute(2012)
    record = logged(*zip(map(Span, edges, edges[1:]), (5, 30, 5), strict=True))
    answer = TEN_MINUTES.run(record)
    assert answer.rows[0].observed_years == 12
    assert "some events have steps of 30 minutes, which understates i10m" in answer.warnings


@pytest.mark.parametrize("rate", [None, 3])
def test_a_record_of_summers_gives_the_value_of_that_season(rate):
    query = DesignQuery(("i60m",), (1, 10), selection=Selection(rate_per_year=rate))
    season = replace(query, selection=Selection(rate_per_year=rate, season=Season(4, 10)))
    answer = query.run(logged(*summers(2000, 2012)))
    assert answer.rows == season.run(logged((years(2000, 2012), 5))).rows
    assert answer.basis.observed_years == 12
    assert "lacks November to March year after year" in said(answer)


def test_summers_have_yearly_maxima():
    assert [row.used for row in MaximaQuery(("i60m",)).run(logged(*summers(2000, 2012))).rows] == [True] * 12


def test_some_missing_winters_do_not_raise_the_rate():
    query = DesignQuery(("i60m",), (1,))
    answer = query.run(logged(*summers(2000, 2008), (years(2008, 2012), 5)))
    [row], [true] = answer.rows, query.run(logged((years(2000, 2012), 5))).rows
    assert row.count / row.observed_years == pytest.approx(true.count / 12, rel=0.04)
    assert "4.0 years of November to March, and 12.0 of April to October" in said(answer)


def test_fine_summers_among_daily_winters_count_as_years():
    winters = [(Span(minute(year, 11), minute(year + 1, 4)), DAY_MIN) for year in range(2000, 2011)]
    answer = TEN_MINUTES.run(logged(*summers(2000, 2012), *winters))
    assert answer.rows == TEN_MINUTES.run(logged(*summers(2000, 2012))).rows
    assert any(text.startswith("for i10m, the record lacks November to March") for text in answer.warnings)


def test_one_long_outage_is_no_missing_season():
    record = logged((Span(minute(2000, 3), minute(2003, 6)), 5), (Span(minute(2009, 10), minute(2012)), 5))
    answer = TEN_MINUTES.run(record)
    assert answer.rows[0].observed_years == record.observed_years()
    assert not any("season" in text for text in answer.warnings)


def test_an_incredible_dry_spell_is_named_and_its_advice_works():
    dead = years(2004, 2007)
    record = logged((years(2000, 2012), 5), dry=[dead])
    answer = TEN_MINUTES.run(record)
    assert answer.basis.observed_years == 12
    assert "by about 25 % and gives T = 10 the estimate of T = 7.4" in said(answer)
    assert "makes incredible" in UptimeQuery().run(record).warnings[0]

    times = tuple(map(datetime.fromisoformat, re.search("--outage (.*Z)/(.*?Z)", said(answer)).groups()))
    assert np.abs(np.subtract([*map(to_minute, times)], dead)).max() < 20 * DAY_MIN
    mended = replace(TEN_MINUTES, outages=(times,)).run(record)
    assert mended.basis.observed_years == pytest.approx(9, abs=0.1)
    assert not any("incredible" in text or "holds rain" in text for text in mended.warnings)


def test_a_dry_season_is_credible_but_not_a_year_that_has_no_other():
    dry = [
        Span(minute(year, 4, 1 + 2 * (year % 12)), minute(year, 11, 28 - year % 7))
        for year in range(2000, 2012)
    ]
    assert not UptimeQuery().run(logged((years(2000, 2012), 5), dry=dry)).warnings
    [warning] = UptimeQuery().run(logged((years(2000, 2012), 5), dry=[*dry, years(2004, 2006)])).warnings
    assert "incredible" in warning


def archive(last_status=APPROVED):
    rain = np.full(10, 8.0)
    events = [
        Event(minute(2000) + day * DAY_MIN, rain, depth_of(rain), APPROVED) for day in range(0, 400, 20)
    ]
    return [replace(e, imported=True) for e in (*events[:-1], replace(events[-1], status=last_status))]


@pytest.mark.parametrize(("status", "warned"), [(APPROVED, True), (UNCHECKED, False)])
def test_an_archive_of_approved_events_may_lack_winter_rain(status, warned):
    record = MemoryRecord(Facts(Station("a"), archive=archive(status)))
    for query in (SeriesQuery(("bv1",)), UptimeQuery()):
        assert (
            any("winter rain and volumes may be too low" in w for w in query.run(record).warnings) == warned
        )


def test_every_query_passes_on_what_the_record_warns_of(fine, monkeypatch):
    monkeypatch.setattr(fine, "warnings", lambda: ["two sources disagree"])
    before = UptimeQuery(end=from_minute(minute(1990)))
    queries = (
        TEN_MINUTES,
        MaximaQuery(("dpd",)),
        RarityQuery(site=Site(650, "denmark")),
        UptimeQuery(),
        before,
    )
    answers = [query.run(fine) for query in queries] + [recent_rain(fine, years(2010, 2011), DAY_MIN)]
    assert all("two sources disagree" in answer.warnings for answer in answers)
    assert UptimeQuery().run_network([fine]).warnings == ("station a: two sources disagree",)
