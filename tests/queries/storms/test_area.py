import pytest

from hyeto.design.area import area_factor
from hyeto.errors import InputError, RefusalError
from hyeto.queries.storms.area import FixedAreaQuery, StormCentredQuery
from tests.queries.storms.storm_records import at, gauge, steady


def ask(query, *records):
    return query.run([query.take(record) for record in records])


@pytest.mark.parametrize("edge_km2", [20, 100, 500, 1000])
def test_the_formulas_pieces_meet(edge_km2):
    assert area_factor(edge_km2 - 0.01, 6) == pytest.approx(area_factor(edge_km2 + 0.01, 6), abs=0.01)


def test_the_formula_refuses_where_it_leaves_no_rain():
    with pytest.raises(RefusalError, match="smaller area"):
        area_factor(20_000, 1 / 6)


def test_the_fixed_area_factor_by_hand():
    """The mean peaks in July, when a has its maximum and b half of its own. b starts a year late."""
    a = gauge("a", [steady(at(2000), 90), steady(at(2001), 30)], last=2001)
    b = gauge("b", [steady(at(2001), 10), steady(at(2001, 8), 20)], 2001, 2001)
    (row,) = ask(FixedAreaQuery((1,), 30), a, b).rows
    assert (row.factor, row.years, row.formula_factor) == (pytest.approx(0.75), 1, area_factor(30, 1))


def test_gauges_need_a_year_together():
    a, b = gauge("a", [steady(at(2000), 9)], last=2000), gauge("b", [steady(at(2005), 9)], 2005)
    with pytest.raises(RefusalError, match="leave out"):
        ask(FixedAreaQuery(), a, b)
    with pytest.raises(InputError, match="twice"):
        ask(FixedAreaQuery(), a, a)
    with pytest.raises(InputError, match="from 2"):
        ask(FixedAreaQuery(), a)


def test_the_storm_centred_factor_by_hand():
    """Three gauges 10 km apart in a row. Of a 10 km circle around the middle one, 60.9 % is nearest to it."""
    row = [
        gauge(name, [steady(at(2000), depth)], latitude=55 + n * 10.001 / 111.195, longitude=10)
        for n, (name, depth) in enumerate((("a", 10), ("b", 40), ("c", 10)))
    ]
    later = gauge("d", [steady(at(2005), 9)], 2005)
    answer = ask(StormCentredQuery(at(2000), at(2000, 8), (10, 314.16, 5000)), *row, later)
    assert [r.factor for r in answer.rows] == pytest.approx((0.5, 1, 0.609 + 0.391 / 4), abs=0.01)
    assert "wider than the network" in answer.refusals[0]
    assert any("station d is left out" in text for text in answer.warnings)


def test_an_area_needs_positions():
    pair = [gauge(name, [steady(at(2000), 10)]) for name in "ab"]
    answer = ask(StormCentredQuery(at(2000), at(2000, 8), (10,), (("a", 55, 10),)), *pair)
    assert [row.factor for row in answer.rows] == [1]
    assert "--position b=" in answer.refusals[0]
