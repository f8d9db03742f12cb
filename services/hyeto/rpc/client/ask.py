"""Any query, asked of a server."""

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
    size = 0 if entry.row is EventRow else 5000
    pages = _responses(connection, entry.call, request, size)
    while pages[-1].next_page_token:
        pages += _responses(connection, entry.call, request, size, pages[-1].next_page_token)
    return answer_in(entry, station, pages)


def ask_page(
    connection: Connection, station: str, query: object, page_size: int = 0, page_token: str = ""
) -> tuple[Answer[Any], str]:
    """One page, and the token of the next. An answer that has no pages comes whole."""
    entry = entry_of(query)
    if not entry.page_key:
        return ask(connection, station, query), ""
    pages = _responses(connection, entry.call, request_of(entry, station, query), page_size, page_token)
    return answer_in(entry, station, pages), pages[-1].next_page_token


def call(connection: Connection, method: str, **fields: Any) -> Any:
    """The response of a gRPC method that is no query, to a request with these fields."""
    [response] = _responses(connection, method, METHODS[method].request(**fields))
    return response


def _responses(connection: Connection, call: str, request: Any, size: int = 0, token: str = "") -> list[Any]:
    method = METHODS[call]
    if size or token:
        request.page_size, request.page_token = size, token
    forms = method.path, method.request.SerializeToString, method.response.FromString
    if not method.gives_stream:
        return [connection.call(connection.channel.unary_unary(*forms), request)]
    stream = connection.channel.unary_stream(*forms)
    return connection.call(lambda request, **options: list(stream(request, **options)), request)
