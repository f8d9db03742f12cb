import re
from ast import literal_eval

import pytest

from hyeto.client import Client, DesignQuery, EventsQuery, RarityQuery, Selection
from hyeto.errors import InputError
from tests.queries.catalog.examples import MEMBERS, NOW, SITE


@pytest.fixture
def client(address):
    with Client(address) as client:
        yield client


def test_a_query_may_be_named_and_take_the_keywords_of_its_function(client):
    named = client.ask("a", "design", variables=[10, "1h"], return_periods=[10])
    assert named == client.ask("a", DesignQuery(("i10m", "i60m"), (10,)))
    assert named != client.ask("", "design", site=SITE, variables=[10, 60], return_periods=[10])


def test_advice_works_when_added_to_the_call(client):
    query = DesignQuery(("i10m",), (2,), selection=Selection((("i10m", 1.0),)))
    [advice] = re.findall(r"try rate=(\d+)", " ".join(client.ask("a", query).warnings))
    [row] = client.ask("a", query, thresholds={}, rate=literal_eval(advice)).rows
    assert row.count / row.observed_years == pytest.approx(3, abs=0.4)
    with pytest.raises(InputError, match=r"\(until=\) needs an earlier start \(at=\)"):
        client.ask("a", RarityQuery(), until=NOW)


def test_an_answer_becomes_a_frame(client):
    answer = client.ask("a", DesignQuery(("i10m",), (2,)))
    frame = answer.to_pandas(unit="mm/h")
    assert frame["estimate"][0] == pytest.approx(3.6 * answer.rows[0].estimate)
    assert frame.attrs["warnings"] == list(answer.warnings)
    assert str(client.ask("a", EventsQuery(NOW)).to_pandas()["start_time"].dt.tz) == "UTC"
    assert client.ask("a", "series").to_pandas(show="account")["action"][0] == "recorded"
    fit = client.ask("", "regional-fit", stations=MEMBERS, variables=10, min_years=5)
    assert "tau" in fit.to_pandas(show="trends")
