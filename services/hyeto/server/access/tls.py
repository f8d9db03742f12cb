"""Certificates: a server's own, and the authority that it trusts in a broker."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path

from hyeto.errors import InputError
from hyeto.server.runtime.settings import Settings


@dataclass(frozen=True)
class ServerTls:
    http: ssl.SSLContext
    key_and_certificate: tuple[bytes, bytes] = field(repr=False)


def server_tls(settings: Settings) -> ServerTls | None:
    cert, key = settings.tls_cert, settings.tls_key
    if cert is None and key is None:
        return None
    if cert is None or key is None:
        raise InputError("TLS needs both --tls-cert and --tls-key (HYETO_TLS_CERT and HYETO_TLS_KEY)")
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(cert, key, password="")  # or OpenSSL would ask on the terminal
        return ServerTls(context, (key.read_bytes(), cert.read_bytes()))
    except OSError as error:
        raise InputError(
            f"{cert} and {key} must be a PEM certificate and its key, with no passphrase: {error.strerror}"
        ) from error


def client_context(ca_file: Path | None) -> ssl.SSLContext:
    """It checks the certificate and its name, against this authority or else the system's."""
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"{ca_file} cannot be read as a PEM certificate: {error.strerror}") from error
