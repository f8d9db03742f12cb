import pytest

from tests.harness.mosquitto import mosquitto
from tests.server.gateway.site import Site, running


@pytest.fixture(scope="session")
def broker():
    with mosquitto() as broker:
        yield broker


@pytest.fixture
def site(store):
    with running(Site(store)) as site:
        yield site
