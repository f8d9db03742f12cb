import json
from contextlib import closing
from dataclasses import replace

import pytest

from hyeto.rain.station import Station
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.store.quality import check_neighbours
from hyeto.store.store import Store
from tests.harness.embedded import embedded
from tests.harness.web import request
from tests.queries.catalog.examples import NOW, STATIONS, facts


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """`hyeto serve` with the example gauges, a station in Fiji, and one with no position."""
    folder = tmp_path_factory.mktemp("http_api")
    with closing(Store(database_url_in(folder))) as store:
        for station in map(facts, STATIONS):
            store.create_station(replace(station.station, name=f"=Ærø {station.station.id}"))
            store.write({station.station.id: station.readings})
            store.add_periods(station.station.id, station.periods)
        store.create_station(Station("fiji", latitude=-17.0, longitude=-179.5))
        store.create_station(Station("nø:where"))
        # Or the server's sweep would change the flags between two answers.
        while check_neighbours(store):
            pass
    with embedded(folder, clock=lambda: NOW) as served:
        yield served


@pytest.fixture
def get(server):
    """The JSON at a path, which must come with the status."""

    def get(path, status=200):
        reply = request("GET", server.http_url + path)
        assert reply.status == status, reply.text
        return json.loads(reply.text)

    return get
