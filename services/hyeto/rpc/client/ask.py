"""Any query, asked of a server."""

from collections.abc import Callable
from typing import Any

from hyeto.queries.answer import Answer
from hyeto.queries.catalog import entry_of
from hyeto.queries.station.events import EventRow
from hyeto.rpc.calls import METHODS, answer_in, request_of
from hyeto.rpc.client.connection import Connection


def ask(connection: Connection, station: str, query: object) -> Answer[Any]:
    """The whole answer, however many pages it has. `station` is empty for a site or a network."""
    entry = entry_of(query)
    request = request_of(entry, station, query)
    if not entry.page_key:
        return answer_in(entry, station, _responses(connection, entry.call, request))
    # An event holds its minutes, so events come in the server's smaller default pages.
    request.page_size = 0 if entry.row is EventRow else 5000
    return answer_in(entry, station, connection.pages(_callable(connection, entry.call), request))


def ask_page(
    connection: Connection, station: str, query: object, page_size: int = 0, page_token: str = ""
) -> tuple[Answer[Any], str]:
    """One page, and the token of the next. An answer that has no pages comes whole."""
    entry = entry_of(query)
    if not entry.page_key:
        return ask(connection, station, query), ""
    request = request_of(entry, station, query)
    request.page_size, request.page_token = page_size, page_token
    pages = _responses(connection, entry.call, request)
    return answer_in(entry, station, pages), pages[-1].next_page_token


def call(connection: Connection, method: str, **fields: Any) -> Any:
    """The response of a gRPC method that is no query, to a request with these fields."""
    [response] = _responses(connection, method, METHODS[method].request(**fields))
    return response


def _responses(connection: Connection, call: str, request: Any) -> list[Any]:
    send = _callable(connection, call)
    if not METHODS[call].gives_stream:
        return [connection.call(send, request)]
    return connection.call(lambda request, **options: list(send(request, **options)), request)


def _callable(connection: Connection, call: str) -> Callable[..., Any]:
    method, channel = METHODS[call], connection.channel
    forms = method.path, method.request.SerializeToString, method.response.FromString
    return channel.unary_stream(*forms) if method.gives_stream else channel.unary_unary(*forms)
