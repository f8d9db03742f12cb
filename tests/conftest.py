"""Fixtures that tests of several packages use."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from tests.servers.browser import Chromium, headless_chromium
from tests.servers.postgres import Postgres, postgres


@pytest.fixture(scope="session")
def postgres_server() -> Iterator[Postgres]:
    with postgres() as server:
        yield server


@pytest.fixture
def postgres_url(postgres_server: Postgres) -> str:
    """A new, empty PostgreSQL database."""
    return postgres_server.new_database()


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request: pytest.FixtureRequest, tmp_path: Path) -> str:
    """A new, empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'hyeto.db'}"
    return str(request.getfixturevalue("postgres_url"))


@pytest.fixture(scope="session")
def shared() -> Path:
    """The reference data beside the checkout, which may not be redistributed."""
    path = Path(__file__).resolve().parents[2] / "shared"
    if not (path / "data").is_dir():
        pytest.skip(f"the reference data is not at {path}")
    return path


@pytest.fixture(scope="session")
def chromium() -> Iterator[Chromium]:
    with headless_chromium() as browser:
        yield browser


@pytest.fixture
def open_page(chromium: Chromium):
    """Opens pages that share no cookies, as `open_page()` or `open_page(PHONE)`."""
    with chromium.pages() as open_page:
        yield open_page


@pytest.fixture
def page(open_page):
    return open_page()
