from contextlib import closing
from types import SimpleNamespace

import grpc
import pytest

from hyeto.client import Client
from hyeto.store.store import Store
from hyeto.v1.stats_pb2_grpc import StatsServiceStub
from tests.harness.stats import stats_server
from tests.queries.showers import day


@pytest.fixture
def stats(database_url):
    """The stats service on a real port and database, with a clock that the test sets: `stats.now`."""
    running = SimpleNamespace(now=day(1000), store=Store(database_url))
    with (
        closing(running.store),
        stats_server(running.store, lambda: running.now) as running.address,
        Client(running.address) as running.client,
        grpc.insecure_channel(running.address) as running.channel,
    ):
        running.stub = StatsServiceStub(running.channel)
        yield running
