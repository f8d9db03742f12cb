import pytest

from hyeto.errors import InputError, RefusalError
from hyeto.queries.station.design import DesignQuery
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import ALL_TIME, Span, to_minute
from hyeto.rain.periods import Period, PeriodKind
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from tests.queries.showers import day, record, showers, tips


def test_the_design_value_adds_standard_deviations():
    (row,) = DesignQuery(("i10m",), (1,), safety_factor=2).run(record(showers())).rows
    assert (row.count, row.unit) == (20, "µm/s")
    assert row.observed_years == pytest.approx((570 + 10 / 1440) / 365.25)
    assert row.design_value == pytest.approx(row.estimate + 2 * row.std)


def test_a_refused_row_leaves_the_others():
    answer = DesignQuery(("i10m", "dph"), (0.01, 1)).run(record(showers()))
    assert [(row.variable, row.return_period_years) for row in answer.rows] == [("i10m", 1)]
    assert [refusal.split(":")[0] for refusal in answer.refusals] == ["i10m", "dph"]


def test_a_record_that_answers_nothing_is_refused():
    with pytest.raises(RefusalError, match="too few"):
        DesignQuery().run(record([]))


def test_an_extreme_is_left_out_and_the_answer_says_so():
    rain = record([*showers(), tips(day(45), 40)])
    answer = DesignQuery(("i10m",), (1,)).run(rain)
    basis = answer.basis
    assert (basis.events_left_out, basis.awaiting_review, basis.largest_awaiting_mm) == (1, 1, 8)
    assert "8.0 mm" in answer.warnings[0]
    assert answer.rows[0].count == 20
    assert DesignQuery(("i10m",), (1,), policy=Policy.ALL).run(rain).rows[0].count == 21


def test_a_long_silence_is_named_until_it_is_stated_as_an_outage():
    rain = record([*showers(), tips(day(670, 11), 2)])
    before = DesignQuery(("i10m",), (1,)).run(rain)
    assert "--outage 2021-07-24T12:10:00Z/2021-11-01T12:10:00Z" in before.warnings[0]

    after = DesignQuery(("i10m",), (1,), outages=((day(570, 10), day(670, 10)),)).run(rain)
    assert not any("--outage" in warning for warning in after.warnings)
    assert after.basis.observed_years == pytest.approx(before.basis.observed_years - 100 / 365.25)
    assert after.rows[0].estimate > before.rows[0].estimate


def test_a_stated_outage_with_rain_in_it_brings_a_warning():
    answer = DesignQuery(("i10m",), (1,), outages=((day(20), day(40)),)).run(record(showers()))
    assert any("holds rain" in warning for warning in answer.warnings)


def test_a_shutdown_that_nobody_ended_brings_a_warning_and_a_dry_one_does_not():
    def warnings(end_min):
        shutdown = Period(Span(to_minute(day(545)), end_min), PeriodKind.PLANNED)
        rain = MemoryRecord(Facts(Station("a"), Readings.of(showers()), periods=[shutdown]))
        return " ".join(DesignQuery(("i10m",), (1,)).run(rain).warnings)

    assert "entered outages: 1 of 2, the most in the one from 2021-06-29" in warnings(ALL_TIME.end_min)
    assert "entered outages" not in warnings(to_minute(day(565)))


@pytest.mark.parametrize(
    "bad",
    [
        {"return_periods_years": ()},
        {"return_periods_years": (0,)},
        {"return_periods_years": (float("nan"),)},
        {"return_periods_years": (float("inf"),)},
        {"safety_factor": float("nan")},
        {"safety_factor": -1},
        {"variables": ("i10",)},
        {"outages": ((day(2), day(1)),)},
    ],
)
def test_nonsense_is_bad_input(bad):
    with pytest.raises(InputError):
        DesignQuery(**bad).run(record(showers()))
