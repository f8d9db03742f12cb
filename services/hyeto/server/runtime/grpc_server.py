"""The gRPC port of a service, with health checks, reflection and metrics."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import CollectorRegistry

from hyeto.errors import InputError
from hyeto.server.access.guard import Guard, tokenless
from hyeto.server.access.limits import MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES
from hyeto.server.access.rpc_guard import RpcGuard
from hyeto.server.runtime.health import Check, fault_of
from hyeto.server.runtime.ports import address_of, check_free
from hyeto.server.runtime.rpc_metrics import RpcMetrics

AddService = Callable[[grpc.aio.Server], str]
"""Adds a service to a server, and returns its full name."""

_GRACE_S = 2.0
_OPTIONS = (
    ("grpc.so_reuseport", 0),  # or a second server on the port would silently take half the calls
    ("grpc.http2.bdp_probe", 0),  # or a client may push megabytes on each call before it is let in
    ("grpc.max_receive_message_length", MAX_REQUEST_BYTES),
    ("grpc.max_send_message_length", MAX_RESPONSE_BYTES),
)
_log = logging.getLogger(__name__)


@asynccontextmanager
async def serve_grpc(
    host: str,
    port: int,
    registry: CollectorRegistry,
    services: Sequence[AddService],
    *,
    ready: Check,
    guard: Guard | None = None,
    inside: str = "",
    check_interval_s: float = 5.0,
) -> AsyncIterator[int]:
    """Serves while the block runs, and yields the port. The health service follows `ready`.

    `inside` is a Unix socket for clients in this process, with the same guard and no TLS.
    """
    guard = guard or tokenless(host)
    server = grpc.aio.server(interceptors=[RpcMetrics(registry), RpcGuard(guard)], options=_OPTIONS)
    names = [add(server) for add in services]
    statuses = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(statuses, server)
    reflection.enable_server_reflection([*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    await _set_health(statuses, names, well=True)

    async def follow_readiness() -> None:
        known = None
        while True:
            await asyncio.sleep(check_interval_s)
            fault = await fault_of(ready)
            if (fault is None) != (known is None):
                _log.warning("%s", "ready again" if fault is None else f"not ready: {fault}")
                await _set_health(statuses, names, well=fault is None)
            known = fault

    credentials = grpc.ssl_server_credentials([guard.tls.key_and_certificate]) if guard.tls else None
    bound = _bind(server, host, port, credentials)
    if inside:
        server.add_insecure_port(inside)
    follower = asyncio.create_task(follow_readiness())
    try:
        await server.start()
        _log.info("gRPC listens on %s%s", address_of(host, bound), ", with TLS" if guard.tls else "")
        yield bound
    finally:
        follower.cancel()
        await statuses.enter_graceful_shutdown()
        await server.stop(_GRACE_S)


def _bind(server: grpc.aio.Server, host: str, port: int, tls: grpc.ServerCredentials | None) -> int:
    check_free(host, port, "gRPC")  # gRPC's own error does not say why
    try:
        address = address_of(host, port)
        return server.add_secure_port(address, tls) if tls else server.add_insecure_port(address)
    except RuntimeError as error:
        raise InputError(
            f"cannot listen for gRPC on {address_of(host, port)}: is the port in use?"
        ) from error


async def _set_health(statuses: Any, names: Sequence[str], *, well: bool) -> None:
    status = health_pb2.HealthCheckResponse.SERVING if well else health_pb2.HealthCheckResponse.NOT_SERVING
    for name in ("", *names):
        await statuses.set(name, status)
