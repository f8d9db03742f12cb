from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import pytest

from hyeto.client import Client
from tests.dashboard.known_stations import NOW
from tests.harness.embedded import embedded


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """An empty server without tokens, whose clock stands at NOW."""
    with (
        embedded(tmp_path_factory.mktemp("site"), clock=lambda: NOW) as server,
        Client(server.address) as client,
    ):
        yield SimpleNamespace(url=server.http_url, address=server.address, client=client)


@pytest.fixture
def fetch():
    """One request with no browser. It follows no redirect, and a form makes it a POST."""

    def fetch(url, form=None, headers=None):
        parts = urlsplit(url)
        with closing(HTTPConnection(parts.netloc)) as connection:
            connection.request(
                "GET" if form is None else "POST",
                url.removeprefix(f"http://{parts.netloc}"),
                None if form is None else urlencode(form),
                {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})},
            )
            response = connection.getresponse()
            return SimpleNamespace(
                status=response.status, headers=response.headers, text=response.read().decode()
            )

    return fetch
