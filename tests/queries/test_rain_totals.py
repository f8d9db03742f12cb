import json
from datetime import UTC, datetime

import pytest

from hyeto.errors import InputError, LimitError
from hyeto.queries.station.rain_totals import RainQuery
from hyeto.rain.event import Decision, Review
from hyeto.rain.minutes import DAY_MIN, from_minute
from tests.rain.small_records import minute, record, statuses_at, tips_at


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def at(clock):
    return from_minute(minute(clock))


def test_a_dry_step_is_zero_and_an_unobserved_one_has_no_depth():
    statuses = statuses_at("00:00", "01:00", "02:00", "05:00", "06:00", "07:00")
    gauge = record(statuses + tips_at("01:00", "01:01", "01:02"))
    rows = RainQuery("1h", at("00:00"), at("08:00")).run(gauge).rows
    assert [row.depth_mm for row in rows] == [0.2, 0.4, None, None, None, 0, 0, None]
    assert [row.observed_min for row in rows] == [60, 60, 0, 0, 0, 60, 60, 0]
    assert all(row.observed_min + row.missing_min == 60 for row in rows)


def test_a_length_is_counted_from_the_start_and_cut_at_the_end():
    gauge = record(tips_at("00:05", "00:07", "00:08", "00:30", "00:31"))
    rows = RainQuery("10", at("00:07"), at("00:30")).run(gauge).rows
    assert [(row.end_time, row.depth_mm) for row in rows] == [
        (at("00:17"), 0.2),
        (at("00:27"), 0),
        (at("00:30"), 0.2),
    ]


@pytest.mark.parametrize("step", ["1", "7", "1h", "day", "7d", "month", "year", "366d"])
def test_every_step_keeps_all_the_rain(step):
    gauge = record(tips_at("00:00", "00:01", "24:00", "48:01", tips=2))
    assert sum(row.depth_mm or 0 for row in RainQuery(step).run(gauge).rows) == pytest.approx(1.6)


def test_months_follow_the_calendar(hyeto, tmp_path):
    path = tmp_path / "leap.csv"
    path.write_text("time,tips\n2020-01-31T12:00Z,1\n2020-03-01T00:00Z,2\n2020-03-01T00:01Z,3\n")
    rows = json.loads(hyeto("rain", path, "--step", "month", "--format", "json").stdout)
    assert [(row["start_time"][:10], row["depth_mm"]) for row in rows] == [
        ("2020-01-01", 0.2),
        ("2020-02-01", 0.4),
        ("2020-03-01", 0.6),
    ]
    assert [row["observed_min"] for row in rows] == [721, 29 * DAY_MIN, 1]


def test_rejected_rain_is_marked():
    readings = tips_at("06:00", "06:10") + tips_at("09:00", "09:10")
    event = record(readings).events()[1]
    review = Review(1, event.span, event.fingerprint, Decision.REJECT, "ann", utc(2020, 1, 1), "a hose")
    answer = RainQuery().run(record(readings, reviews=[review]))
    assert [(row.depth_mm, row.left_out_mm) for row in answer.rows] == [(0.8, 0.4)]
    assert "left_out_mm" in answer.warnings[0]


def test_steps_finer_than_the_gauges_are_warned_of(hyeto, tmp_path):
    path = tmp_path / "hourly.csv"
    depths = [0, 1.2, 3.0, 0.6, 0, 0]
    path.write_text("time,rain_mm\n" + "".join(f"2020-06-01T{h:02}:00Z,{x}\n" for h, x in enumerate(depths)))
    assert "measured over 60 minutes" in hyeto("rain", path, "--step", "10").stderr
    assert "measured over" not in hyeto("rain", path, "--step", "2h").stderr


def test_pages_join_up():
    gauge, query = record(tips_at("00:05", "00:07", "00:38")), RainQuery("5")
    first = query.run(gauge, None, 3).rows
    assert first + query.run(gauge, minute("00:10"), 99).rows == query.run(gauge).rows


def test_a_period_beyond_the_record_says_so():
    answer = RainQuery(start=utc(2020, 1, 1)).run(record(tips_at("00:05")))
    assert not answer.rows
    assert "its record is 1970" in answer.warnings[0]


@pytest.mark.parametrize("step", ["0", "367d", "week", "1.5h", "1M", ""])
def test_a_wrong_step_is_refused(step):
    with pytest.raises(InputError, match="the step"):
        RainQuery(step)


def test_too_many_steps_are_refused():
    with pytest.raises(LimitError, match="take longer ones"):
        RainQuery("1", utc(1970, 1, 1), utc(1980, 1, 1)).run(record(tips_at("00:05")))
