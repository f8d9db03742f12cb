import pytest

from hyeto.queries.station.series import SeriesQuery
from tests.queries.showers import day, record, showers


def test_the_series_holds_one_peak_a_shower():
    rows = SeriesQuery(("i10m", "I10M", "dph")).run(record(showers())).rows
    assert [row.time for row in rows] == [day(30 * n) for n in range(20)]
    assert [row.value for row in rows] == pytest.approx([(20 + n) / 3 for n in range(20)])


def test_simulated_rain_is_marked():
    answer = SeriesQuery().run(record(showers(), simulated=True))
    assert answer.basis.simulated
    assert "simulated" in answer.warnings[0]
