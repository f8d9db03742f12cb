import pytest

from tests.gateway.site import Site, running
from tests.servers.mosquitto import mosquitto


@pytest.fixture(scope="session")
def broker():
    with mosquitto() as broker:
        yield broker


@pytest.fixture
def site(store):
    with running(Site(store)) as site:
        yield site
