import pytest

from hyeto.errors import InputError
from hyeto.rain.minutes import DAY_MIN, MINUTE_US
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.readings import NM_PER_MM, Kind, Reading, check_reading
from hyeto.rain.station import Station
from tests.rain.small_records import minute, record, span, spans, steady, tips_at


def depth(clock: str, mm: float, interval_min: int = 0) -> Reading:
    return Reading(
        minute(clock) * MINUTE_US, Kind.DEPTH, value=round(mm * NM_PER_MM), interval_min=interval_min
    )


def by_minute(gauge) -> list[float]:
    [event] = gauge.events()
    return (event.intensities_um_s * 0.06).round(9).tolist()


def test_depths_at_a_time_are_the_same_rain_as_their_tips():
    [by_depth] = record([depth("06:00", 0.2), depth("06:04", 0.6)]).events()
    [by_tips] = record(tips_at("06:00") + tips_at("06:04", tips=3)).events()
    assert by_depth.intensities_um_s.tolist() == by_tips.intensities_um_s.tolist()


def test_a_depth_need_not_be_whole_tips_and_outlives_a_corrected_tip_size():
    readings = [depth("06:00", 0.35), depth("06:02", 0.1)]
    assert by_minute(record(readings)) == [0.35, 0.05, 0.05]
    assert record(readings, Station("a", tip_mm=0.1)).events()[0].depth_mm == 0.45


def test_an_interval_is_spread_over_itself_and_not_over_the_dry_time_before():
    gauge = record([depth("06:02", 1, 2), depth("06:06", 0.5, 2)])
    assert by_minute(gauge) == [0.5, 0.5, 0, 0, 0.25, 0.25]
    assert (gauge.extent, gauge.coarsest_resolution_min()) == (span("06:00", "06:06"), 2)


def test_a_dry_hour_separates_two_hourly_events():
    gauge = record([depth("06:00", 1, 60), depth("07:00", 1, 60), depth("09:00", 1, 60)])
    assert spans(gauge) == [span("05:00", "07:00"), span("08:00", "09:00")]


def test_daily_totals_keep_their_depth():
    [event] = record([depth("30:00", 12.3, DAY_MIN), depth("54:00", 4, DAY_MIN)]).events()
    assert (event.span, event.depth_mm, event.resolution_min) == (span("06:00", "54:00"), 16.3, DAY_MIN)


def test_an_ignored_period_takes_its_share_of_an_interval():
    ignored = Period(span("06:01", "06:03"), PeriodKind.IGNORED)
    assert by_minute(record([depth("06:04", 2, 4)], periods=[ignored])) == [0.5, 0, 0, 0.5]


def test_measured_rain_has_lone_tips_and_counts_no_imported_rain_twice():
    archive = [steady(minute("06:00"), 2, 10, imported=True)]
    ignored = Period(span("11:00", "12:00"), PeriodKind.IGNORED)
    gauge = record(
        [*tips_at("06:01", "09:00", "12:00"), depth("14:00", 1, 2)], archive=archive, periods=[ignored]
    )
    minutes, mm = gauge.measured(span("06:00", "13:59"))
    assert minutes.tolist() == [minute(clock) for clock in ("06:01", "06:02", "09:00", "13:59")]
    assert mm.tolist() == pytest.approx([0.6, 0.6, 0.2, 0.5])


@pytest.mark.parametrize(
    "reading",
    [
        depth("06:00", -1),
        depth("06:00", 2001),
        depth("06:00", 1, 1501),
        Reading(0, Kind.TIPS, interval_min=5),
    ],
)
def test_an_impossible_depth_is_refused(reading):
    with pytest.raises(InputError, match=r"depth_mm|interval"):
        check_reading(reading)
