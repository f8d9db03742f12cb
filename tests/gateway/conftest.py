from contextlib import closing

import pytest

from hyeto.store.store import Store
from tests.gateway.site import Site, running
from tests.servers.mosquitto import mosquitto


@pytest.fixture(scope="session")
def broker():
    with mosquitto() as broker:
        yield broker


@pytest.fixture
def store(tmp_path):
    with closing(Store(f"sqlite:///{tmp_path / 'hyeto.db'}")) as store:
        yield store


@pytest.fixture
def site(store):
    with running(Site(store)) as site:
        yield site
