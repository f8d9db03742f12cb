"""TLS on both ports, and in the client."""

import ssl
from datetime import UTC, datetime

import pytest

from hyeto.client import Client, tips
from hyeto.errors import InputError, UnavailableError
from hyeto.server.access.tls import server_tls
from hyeto.server.runtime.settings import Settings
from tests.harness.certificates import certificates
from tests.harness.embedded import embedded
from tests.harness.processes import hyeto_process
from tests.harness.web import request


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    files = certificates(folder)
    with embedded(folder, tls_cert=files.cert, tls_key=files.key, require_tokens=True) as server:
        token = server.token("ops", "admin")
        with Client(server.address, token=token, ca_file=files.ca) as client:
            client.send("garden-7", [tips(datetime.now(UTC))])
        yield server, files, token


def test_a_command_trusts_the_authority_that_it_is_given_and_no_other(site, hyeto, tmp_path):
    server, files, token = site
    command, env = ("tokens", "list", "--server", server.address), {"HYETO_TOKEN": token}
    assert "ops" in hyeto(*command, "--tls-ca", files.ca, env=env).stdout
    assert "ops" in hyeto(*command, env=env | {"HYETO_TLS_CA": str(files.ca)}).stdout
    for wrong in (["--tls"], ["--tls-ca", certificates(tmp_path).ca]):
        assert "certificate" in hyeto(*command, *wrong, env=env, code=1).stderr.lower()
    assert "--tls" in hyeto(*command, env=env, code=1).stderr
    assert "cannot be read as a PEM" in hyeto(*command, "--tls-ca", files.key, env=env, code=1).stderr


def test_a_certificate_for_another_name_is_refused(tmp_path):
    files = certificates(tmp_path, "rain.example")
    with (
        embedded(tmp_path, tls_cert=files.cert, tls_key=files.key) as server,
        Client(server.address, ca_file=files.ca) as client,
        pytest.raises(UnavailableError),
    ):
        client.stations()


def test_http_and_the_dashboard_are_served_over_tls_only(site):
    server, files, token = site
    trust = ssl.create_default_context(cafile=files.ca)
    assert "garden-7" in request("GET", f"{server.http_url}/metrics", token=token, trust=trust).text
    page = request("GET", server.http_url, trust=trust, Cookie=f"__Host-hyeto_token={token}")
    assert "garden-7" in page.text
    assert "Secure" in page.headers["Set-Cookie"]
    with pytest.raises(ssl.SSLCertVerificationError):
        request("GET", f"{server.http_url}/healthz")
    with pytest.raises(ConnectionError):
        request("GET", f"{server.http_url.replace('https', 'http')}/healthz")


def test_a_dashboard_alone_reaches_stats_over_tls(site):
    server, files, token = site
    with hyeto_process("dashboard", "--stats-server", server.address, "--stats-ca", files.ca) as dashboard:
        assert "garden-7" in request("GET", dashboard.http_url, Cookie=f"hyeto_token={token}").text
        assert request("GET", dashboard.http_url).headers["Location"].startswith("/sign-in")


def test_a_bad_pair_of_files_is_named(tmp_path):
    ours, other = certificates(tmp_path / "a"), certificates(tmp_path / "b")
    with pytest.raises(InputError, match="both --tls-cert and --tls-key"):
        server_tls(Settings(tls_cert=ours.cert))
    for key in (other.key, ours.ca, tmp_path / "missing"):
        with pytest.raises(InputError, match="a PEM certificate and its key"):
            server_tls(Settings(tls_cert=ours.cert, tls_key=key))
