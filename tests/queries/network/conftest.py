from contextlib import closing
from types import SimpleNamespace

import pytest

from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from tests.harness.stats import stats_server
from tests.queries.network.town import NOW


@pytest.fixture
def served(database_url):
    """The network and stats services on a real port and database, with the clock `served.now`."""
    running = SimpleNamespace(now=NOW, store=Store(database_url))
    with (
        closing(running.store),
        stats_server(running.store, lambda: running.now) as running.address,
        closing(Connection(running.address, 60)) as running.connection,
    ):
        yield running
