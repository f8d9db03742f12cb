import asyncio
import socket

import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import InputError, UnavailableError
from hyeto.server.runtime import health
from hyeto.server.runtime.http import serve_http
from hyeto.server.runtime.metrics import ReadingMetrics
from tests.harness.processes import http_get


async def well():
    return None


async def down():
    raise UnavailableError("the database is down")


def get(path, registry=None, port=0, ready=well, alive=None):
    async def run():
        async with serve_http(
            "127.0.0.1", port, registry or CollectorRegistry(), ready=ready, alive=alive
        ) as bound:
            return await asyncio.to_thread(http_get, f"http://127.0.0.1:{bound}{path}")

    return asyncio.run(run())


def test_metrics_are_served():
    registry = CollectorRegistry()
    ReadingMetrics(registry).taken(3)
    assert 'hyeto_readings_total{outcome="taken"} 3.0' in get("/metrics", registry)[1]


def test_a_service_that_is_not_ready_says_why_and_is_still_alive():
    assert get("/readyz", ready=down) == (503, "the database is down\n")
    assert get("/healthz", ready=down) == (200, "ok\n")


def test_liveness_has_its_own_check():
    assert get("/healthz", alive=down)[0] == 503
    assert get("/readyz", alive=down)[0] == 200


def test_a_check_that_hangs_has_failed(monkeypatch):
    monkeypatch.setattr(health, "CHECK_TIMEOUT_S", 0.05)
    assert get("/readyz", ready=lambda: asyncio.sleep(60)) == (503, "the check had no answer within 0.05 s\n")


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(InputError, match=f"HTTP port 127.0.0.1:{port} is in use.*--http-port"):
            get("/readyz", port=port)


def test_a_port_out_of_range_is_refused():
    with pytest.raises(InputError, match="from 0 to 65535"):
        get("/readyz", port=70_000)
