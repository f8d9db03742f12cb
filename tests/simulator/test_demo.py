from datetime import UTC, datetime
from itertools import pairwise

import pytest

from hyeto.design.pareto import fit_pareto, t_year_value
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import DAY_MIN, to_minute
from hyeto.rain.readings import Kind, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.variables import STANDARD, STANDARD_THRESHOLDS
from hyeto.simulator.demo import FIRST_STATUS_TIME, FIRST_TIME, demo_readings, demo_stations
from hyeto.simulator.weather import YEAR_LENGTH_MIN

NOW_MIN = to_minute(datetime(2026, 12, 1, tzinfo=UTC))
STATIONS = demo_stations()


def sent(station, after_min, until_min):
    return [reading for chunk in demo_readings(station, after_min, until_min) for reading in chunk]


@pytest.fixture(scope="module", params=STATIONS, ids=lambda station: station.id)
def record(request):
    readings = Readings.merge(list(demo_readings(request.param, None, NOW_MIN)))
    return MemoryRecord(Facts(request.param, readings))


def test_every_station_is_marked_as_simulated():
    assert [(s.id, s.simulated) for s in STATIONS] == [(f"demo-{n}", True) for n in (1, 2, 3, 4)]


def test_a_station_has_decades_of_danish_rain_and_no_outage(record):
    assert record.observed_years() > 20
    assert record.readings().value.sum() * 0.2 / record.observed_years() == pytest.approx(650, rel=0.08)
    assert (record.outages(), record.silences()) == ([], [])


def test_every_variable_has_a_few_peaks_a_year_and_a_fit(record):
    for variable in STANDARD:
        threshold = STANDARD_THRESHOLDS[variable.name]
        fit = fit_pareto(record.peaks(variable, threshold).value, threshold, record.observed_years())
        assert 2 <= fit.rate <= 6, variable.name
        assert 1.5 < t_year_value(fit, 10) / threshold < 5, variable.name


def test_a_restart_at_any_minute_continues_the_same_record():
    whole = sent(STATIONS[0], None, NOW_MIN)
    a_tip_min = whole[1000].time_us // 60_000_000
    new_year_min = to_minute(FIRST_TIME) + 3 * YEAR_LENGTH_MIN
    cuts = [None, a_tip_min - 1, a_tip_min, new_year_min, NOW_MIN - 61, NOW_MIN - 60, NOW_MIN]
    assert [reading for cut in pairwise(cuts) for reading in sent(STATIONS[0], *cut)] == whole


def test_stations_get_different_rain():
    assert sent(STATIONS[0], NOW_MIN - 60 * DAY_MIN, NOW_MIN) != sent(
        STATIONS[1], NOW_MIN - 60 * DAY_MIN, NOW_MIN
    )


def test_statuses_are_hourly_from_their_first_time_and_across_new_year():
    until_min = NOW_MIN + 60 * DAY_MIN
    statuses = Readings.of(sent(STATIONS[0], NOW_MIN - 400 * DAY_MIN, until_min)).of_kind(Kind.STATUS)
    assert statuses.minute.tolist() == list(range(to_minute(FIRST_STATUS_TIME), until_min + 1, 60))


def test_no_time_gives_no_chunk():
    assert list(demo_readings(STATIONS[0], NOW_MIN, NOW_MIN)) == []
    assert list(demo_readings(STATIONS[0], None, to_minute(FIRST_TIME) - 1)) == []
