from contextlib import closing

import pytest

from hyeto.store.store import Store
from tests.harness.stats import stats_server
from tests.queries.catalog.examples import NOW, STATIONS, facts


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    """A server that holds the example gauges."""
    with closing(Store(f"sqlite:///{tmp_path_factory.mktemp('catalog')}/hyeto.db")) as store:
        for station in map(facts, STATIONS):
            store.create_station(station.station)
            store.write({station.station.id: station.readings})
            store.add_periods(station.station.id, station.periods)
        with stats_server(store, lambda: NOW) as served:
            yield served
