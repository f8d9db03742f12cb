from datetime import UTC, date, datetime

import numpy as np
import pytest

from hyeto.errors import InputError, NotFoundError
from hyeto.queries.option_values import value_of
from hyeto.queries.options import build_query, options_of, query_names
from hyeto.queries.regional.members import Member
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.selection import Selection
from hyeto.rain.policy import Policy
from hyeto.rain.season import Season

OUTAGE = (datetime(2003, 1, 10, tzinfo=UTC), datetime(2003, 4, 24, tzinfo=UTC))
STORM = {"return_period": 10, "duration": 60}


def test_text_and_python_values_give_the_same_query():
    text = {
        "variables": "dph",
        "durations": "5,2h",
        "return_periods": ["10", "50,100"],
        "threshold": "dph=20",
        "season": "may-sep",
        "policy": "all",
        "outage": "2003-01-10/2003-04-24T02:00+02:00",
        "intervals": "true",
    }
    python = {
        "variables": ["dph"],
        "durations": [5, "2h"],
        "return_periods_years": np.array([10, 50, 100]),
        "threshold": {"dph": 20},
        "season": (5, 9),
        "policy": Policy.ALL,
        "outage": (date(2003, 1, 10), np.datetime64("2003-04-24")),
        "intervals": True,
        "rate": None,
    }
    selection = Selection((("dph", 20.0),), None, Season(5, 9))
    expected = DesignQuery(("dph", "i5m", "i2h"), (10, 50, 100), 0, Policy.ALL, (OUTAGE,), selection, True)
    assert build_query("design", text) == build_query("design", python) == expected


def test_the_shorthands_of_the_commands():
    assert build_query("pds", {"variables": "i10m", "threshold": 5}).selection.thresholds == (("i10m", 5),)
    assert build_query("idf", {"durations": "2h,10"}).variables == ("i10m", "i2h")
    assert len(build_query("idf", {}).variables) == 9
    assert build_query("storm", STORM | {"kind": "box"}).step_min == 60
    assert build_query("profile", {"m5": 50}).duration_hours == 24
    assert build_query("series", {"no_fill": "true"}).fill is False


def test_a_site_needs_a_region():
    assert build_query("pmp", {"annual_mm": 600, "m5_ratio": 0.05}).catchment.site is None
    assert build_query("pmp", {"annual_mm": 600, "region": "denmark"}).catchment.site == Site(600, "denmark")


def test_positions_and_members():
    storm = {"start": "2011-07-02", "end": "2011-07-03", "position": "a=55.7,12.5,b=55,12"}
    assert build_query("area-storm-centred", storm).positions == (("a", 55.7, 12.5), ("b", 55, 12))
    assert value_of(tuple[Member, ...], ["a,b", '{"station": "c", "annual_mm": 600}']) == (
        Member("a"),
        Member("b"),
        Member("c", "", (("annual_mm", 600),)),
    )


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("design", {"return-period": "10"}, "no parameter 'return-period': did you mean return_periods?"),
        ("events", {"zzz": None}, "no parameter 'zzz': use start, end"),
        ("design", {"return_periods": "10,,20"}, "return_periods: '10,,20' is not a list"),
        ("design", {"safety_factor": "nan"}, "safety_factor: 'nan' is not a finite number"),
        ("design", {"safety_factor": True}, "safety_factor: 'True' is not a finite number"),
        ("design", {"intervals": "maybe"}, "intervals: 'maybe' is not true or false"),
        ("design", {"season": [6, 7, 8]}, "is not a month or a range"),
        ("design", {"policy": "al"}, "policy: 'al' is not one of"),
        ("design", {"threshold": "5"}, "say which variable"),
        ("design", {"outage": "2003-01-10"}, "is not START/END"),
        ("design", {"rate": 3, "rate_per_year": 4}, "rate is given twice"),
        ("events", {"start": "02/07/2011"}, "start: '02/07/2011' is not a time"),
        ("storm", STORM | {"step": 2.5}, "step: '2.5' is not a whole number"),
        ("storm", STORM, "step is missing"),
        ("rarity", {"annual_mm": 600}, "region is missing: give all of annual_mm, region"),
    ],
)
def test_a_wrong_option_is_named(name, options, message):
    with pytest.raises(InputError) as caught:
        build_query(name, options)
    assert message in str(caught.value)


def test_an_unknown_query_gets_the_near_name():
    with pytest.raises(NotFoundError, match="did you mean design"):
        options_of("desing")


@pytest.mark.parametrize("name", query_names())
def test_every_option_has_a_reader(name):
    for option in options_of(name).values():
        with pytest.raises(InputError):
            value_of(option.kind, "")
