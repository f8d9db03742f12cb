"""Fixtures that tests of several packages use."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.store.store import Store
from tests.harness.browser import Chromium, headless_chromium
from tests.harness.postgres import Postgres, postgres

TIPS = """time,tips
2020-06-01T06:00:00Z,1
2020-06-01T06:10:00Z,2
2020-06-03T12:00:00Z,1
2020-06-03T12:01:00Z,12
2020-06-05T12:00:00Z,1
2020-06-05T12:01:00Z,9
2020-06-05T12:02:00Z,9
2020-06-05T12:03:00Z,5
"""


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


@pytest.fixture
def store(tmp_path: Path) -> Iterator[Store]:
    """A new, empty store on SQLite."""
    with closing(Store(f"sqlite:///{tmp_path / 'hyeto.db'}")) as opened:
        yield opened


@pytest.fixture
def hyeto():
    """Runs a command in this process, and checks its exit code. A traceback fails the test."""

    def run(*args, code=0, env=None):
        result = CliRunner().invoke(main, [str(arg) for arg in args], env=env, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def tips_file(tmp_path):
    """Three events: a light one, an extreme one that awaits review, and a heavy one."""
    path = tmp_path / "garden.csv"
    path.write_text(TIPS)
    return path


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
