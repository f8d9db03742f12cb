"""Addresses to listen on, and a plain word when one cannot be had."""

import errno
import ipaddress
import socket

from hyeto.errors import InputError


def address_of(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(host: str) -> bool:
    """Any name but localhost counts as beyond loopback, whatever it resolves to today."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def listen(host: str, port: int, protocol: str) -> socket.socket:
    """A listening socket for "gRPC" or "HTTP"."""
    address, name = address_of(host, port), protocol.lower()
    advice = f"choose another with --{name}-port or HYETO_{name.upper()}_PORT"
    if not 0 <= port <= 65535:
        raise InputError(f"the {protocol} port is {port}, and must be from 0 to 65535: {advice}")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"the {protocol} port {address} is in use: stop what listens there, or {advice}"
            ) from error
        raise InputError(
            f"cannot listen for {protocol} on {address}: {error.strerror}; check the host and the port"
        ) from error


def check_free(host: str, port: int, protocol: str) -> None:
    listen(host, port, protocol).close()
