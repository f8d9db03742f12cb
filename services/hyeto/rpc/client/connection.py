"""A channel to one server, whose calls raise hyeto's errors."""

import copy
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

import grpc

from hyeto.advice import Reader, reworded
from hyeto.errors import HyetoError, InputError, UnavailableError
from hyeto.rpc.client.credentials import bearing, trusting
from hyeto.rpc.client.paging import each_page
from hyeto.rpc.status import error_from_rpc

_OPTIONS = [
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
]
_Response = TypeVar("_Response")


class Connection:
    def __init__(
        self,
        address: str,
        timeout_s: float,
        token: str = "",
        tls: bool = False,
        ca_file: Path | str | None = None,
        reader: Reader = Reader.COMMAND_LINE,
    ) -> None:
        """With `tls` the server's certificate must come from a public authority, or from `ca_file`'s."""
        self._address = address
        self._reader = reader
        self.timeout_s = timeout_s
        self._tls = bool(tls or ca_file)
        if self._tls:
            self._bare = grpc.secure_channel(address, trusting(ca_file), _OPTIONS)
        else:
            self._bare = grpc.insecure_channel(address, _OPTIONS)
        self.channel = bearing(self._bare, token)

    def with_token(self, token: str) -> Self:
        """The same channel, for another caller."""
        other = copy.copy(self)
        other.channel = bearing(self._bare, token)
        return other

    def close(self) -> None:
        self._bare.close()

    def wait_ready(self, timeout_s: float) -> None:
        ready = grpc.channel_ready_future(self.channel)
        try:
            ready.result(timeout_s)
        except grpc.FutureTimeoutError:
            ready.cancel()
            raise UnavailableError(f"no server answered at {self._address} in {timeout_s:g} s") from None

    def pages(self, method: Callable[..., _Response], request: Any) -> list[_Response]:
        return list(each_page(partial(self.call, method), request))

    def call(self, method: Callable[..., _Response], request: object) -> _Response:
        try:
            return method(request, timeout=self.timeout_s)
        except grpc.RpcError as error:
            raise self.error(error) from None

    def error(self, error: grpc.RpcError) -> HyetoError:
        if error.code() == grpc.StatusCode.UNIMPLEMENTED:
            return InputError(
                f"{self._address} does not offer this call: readings go to a gateway, all else to stats"
            )
        known, advice = error_from_rpc(error), ""
        if isinstance(known, UnavailableError):
            # A server with TLS hangs up on a client without.
            hung_up = not self._tls and re.search("Socket closed|reset by peer|SETTINGS frame", str(known))
            advice = "; if it uses TLS, give --tls or --tls-ca" if hung_up else ""
            known = UnavailableError(f"the server at {self._address} is unavailable: {known}")
        known.args = (reworded(str(known), self._reader) + reworded(advice, self._reader),)
        return known
