"""What a client shows a server, and whom it trusts."""

import re
import ssl
from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc

from hyeto.errors import InputError, UnauthenticatedError


def trusting(ca_file: Path | str | None) -> grpc.ChannelCredentials:
    if not ca_file:
        return grpc.ssl_channel_credentials()
    try:
        ssl.create_default_context(cafile=ca_file)  # gRPC would fail only at the first call, without a cause
        return grpc.ssl_channel_credentials(Path(ca_file).read_bytes())
    except OSError as error:
        raise InputError(f"{ca_file} cannot be read as a PEM certificate: {error.strerror}") from error


def bearing(channel: grpc.Channel, token: str) -> grpc.Channel:
    """The channel, with the token on every call."""
    if not token:
        return channel
    # gRPC would quote a header that it cannot send in its error.
    if not re.fullmatch(r"[!-~]{1,200}", token):
        raise UnauthenticatedError("that is not a token: a token is one word that starts with hyeto_")
    return grpc.intercept_channel(channel, _Bearer(token))


class _Bearer(
    grpc.UnaryUnaryClientInterceptor,
    grpc.UnaryStreamClientInterceptor,
    grpc.StreamUnaryClientInterceptor,
    grpc.StreamStreamClientInterceptor,
):
    def __init__(self, token: str) -> None:
        self._header = ("authorization", f"Bearer {token}")

    def _intercept(self, continuation: Callable[..., Any], client_call_details: Any, request: Any) -> Any:
        metadata = [*(client_call_details.metadata or ()), self._header]
        return continuation(client_call_details._replace(metadata=metadata), request)

    intercept_unary_unary = intercept_unary_stream = _intercept
    intercept_stream_unary = intercept_stream_stream = _intercept  # type: ignore[assignment]
