import re
from contextlib import closing
from datetime import UTC, datetime

import pytest

import hyeto as api
from hyeto.client import Client, DesignQuery, EventsQuery, RarityQuery, Site
from hyeto.errors import InputError
from hyeto.store.store import Store
from tests.harness.stats import stats_server

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")

NOW = datetime(2022, 1, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def client(network, tmp_path_factory):
    with closing(Store(f"sqlite:///{tmp_path_factory.mktemp('client')}/hyeto.db")) as store:
        for gauge in map(api.read, network):
            store.write({gauge.station: gauge.data.readings})
        with stats_server(store, lambda: NOW) as address, Client(address) as client:
            yield client


def test_a_query_may_be_named_and_take_the_keywords_of_its_function(client):
    keywords = {"variables": [10, "1h"], "return_periods": [10]}
    assert client.ask("town", "design", **keywords) == client.ask(
        "town", DesignQuery(("i10m", "i60m"), (10,))
    )
    site = Site(640, "denmark")
    frame = client.ask("", "design", site=site, **keywords).to_pandas()
    assert frame.equals(api.design_rain(site, **keywords).to_pandas())


def test_advice_works_when_added_to_the_call(client):
    query = DesignQuery(("i10m",), (2,))
    [advice] = re.findall(r"try rate=(\d+)", " ".join(client.ask("town", query).warnings))
    [row] = client.ask("town", query, rate=int(advice)).rows
    assert row.count / row.observed_years == pytest.approx(3, abs=0.4)
    with pytest.raises(InputError, match=r"\(until=\) needs an earlier start \(at=\)"):
        client.ask("town", RarityQuery(), until=NOW)


def test_a_servers_refusal_names_a_keyword(client):
    with pytest.raises(api.HyetoError, match="lower min_years="):
        client.ask("", "regional-fit", variables=10, min_years=50)
    assert "tau" in client.ask("", "regional-fit", variables=10, min_years=5).to_pandas(show="trends")


def test_an_answer_becomes_a_frame(client):
    answer = client.ask("town", DesignQuery(("i10m",), (2,)))
    frame = answer.to_pandas(unit="mm/h")
    assert frame["estimate"][0] == pytest.approx(3.6 * answer.rows[0].estimate)
    assert frame.attrs["warnings"] == list(answer.warnings)
    assert str(client.ask("town", EventsQuery(NOW)).to_pandas()["start_time"].dt.tz) == "UTC"
    assert client.ask("town", "series").to_pandas(show="account")["action"][0] == "recorded"
