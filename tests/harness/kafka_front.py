"""TLS and SASL in front of a test broker that has neither. Nothing reaches the broker before a login."""

import base64
import hashlib
import hmac
import secrets
import socket
import socketserver
import ssl
import struct
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress

from tests.harness.certificates import Certificates

USER, PASSWORD = "hyeto", "front-door-password"
_SASL_HANDSHAKE, _API_VERSIONS, _SASL_AUTHENTICATE = 17, 18, 36
_AUTHENTICATION_FAILED = 58
# Is sent each message of the client, yields each answer, and returns the last, or None for a bad login.
_Login = Generator[bytes, bytes, bytes | None]


@contextmanager
def kafka_front(port: int, broker: str, files: Certificates | None, mechanism: str | None) -> Iterator[None]:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    if files:
        context.load_cert_chain(files.cert, files.key)

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with (
                suppress(OSError, EOFError),
                context.wrap_socket(self.request, server_side=True) if files else self.request as client,
                socket.create_connection(("127.0.0.1", int(broker.rpartition(":")[2]))) as behind,
            ):
                if mechanism is None or _log_in(client, behind, mechanism):
                    while True:
                        _write(behind, _read(client))
                        _write(client, _read(behind))

    class Front(socketserver.ThreadingTCPServer):
        daemon_threads = True
        request_queue_size = 64

    with Front(("127.0.0.1", port), Relay) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


def _log_in(client: socket.socket, behind: socket.socket, mechanism: str) -> bool:
    login = _plain() if mechanism == "PLAIN" else _scram(f"sha{mechanism[-3:]}")
    next(login)
    while True:
        message = _read(client)
        key, version, _, client_id_length = struct.unpack(">hhih", message[:10])
        correlation, body = message[4:8], message[10 + client_id_length :]
        if key == _API_VERSIONS:
            _write(behind, message)
            _write(client, _read(behind))
        elif key == _SASL_HANDSHAKE:
            _write(client, correlation + struct.pack(">hih", 0, 1, len(mechanism)) + mechanism.encode())
        elif key == _SASL_AUTHENTICATE:
            try:
                answer, done = login.send(body[4:]), False
            except StopIteration as end:
                answer, done = end.value, True
            code = _AUTHENTICATION_FAILED if answer is None else 0
            head = struct.pack(">hhi", code, 0, len(answer or b""))
            _write(client, correlation + head + (answer or b"") + bytes(8 if version else 0))
            if done:
                return answer is not None
        else:
            return False


def _plain() -> _Login:
    given = yield b""
    return b"" if given.decode().split("\0")[1:] == [USER, PASSWORD] else None


def _scram(digest: str) -> _Login:
    first = (yield b"").decode().removeprefix("n,,")
    user, nonce = (part[2:] for part in first.split(","))
    salt = secrets.token_bytes(16)
    challenge = f"r={nonce}{secrets.token_hex(8)},s={base64.b64encode(salt).decode()},i=4096"
    final, _, proof = (yield challenge.encode()).decode().partition(",p=")
    signed = f"{first},{challenge},{final}".encode()
    salted = hashlib.pbkdf2_hmac(digest, PASSWORD.encode(), salt, 4096)
    client_key, server_key = (hmac.digest(salted, name, digest) for name in (b"Client Key", b"Server Key"))
    signature = hmac.digest(hashlib.new(digest, client_key).digest(), signed, digest)
    if user != USER or base64.b64decode(proof) != bytes(
        a ^ b for a, b in zip(client_key, signature, strict=True)
    ):
        return None
    return b"v=" + base64.b64encode(hmac.digest(server_key, signed, digest))


def _read(source: socket.socket) -> bytes:
    return _exactly(source, int.from_bytes(_exactly(source, 4)))


def _exactly(source: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        if not (more := source.recv(count - len(data))):
            raise EOFError
        data += more
    return data


def _write(target: socket.socket, message: bytes) -> None:
    target.sendall(len(message).to_bytes(4) + message)
