"""One HTTP request with exactly the headers that a test gives."""

import http.client
import ssl
from contextlib import closing
from typing import NamedTuple
from urllib.parse import urlsplit


class Reply(NamedTuple):
    status: int
    text: str
    headers: http.client.HTTPMessage


def request(
    method: str,
    url: str,
    body: object = None,
    token: str = "",
    trust: ssl.SSLContext | None = None,
    **headers: str,
) -> Reply:
    """It uses no proxy and follows no redirect. `Sec_Fetch_Site` is the header Sec-Fetch-Site."""
    parts = urlsplit(url)
    sent = {name.replace("_", "-"): value for name, value in headers.items()}
    if token:
        sent["Authorization"] = f"Bearer {token}"
    if parts.scheme == "https":
        connection = http.client.HTTPSConnection(parts.netloc, timeout=60, context=trust)
    else:
        connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    with closing(connection):
        connection.request(method, url.partition(parts.netloc)[2] or "/", body, sent)
        response = connection.getresponse()
        return Reply(response.status, response.read().decode(errors="replace"), response.headers)
