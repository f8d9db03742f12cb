"""The routes, and what happens to each request. Each is answered by gRPC calls with the caller's own token,
so the roles, limits and errors are those of gRPC.
"""

import asyncio
import logging
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from aiohttp import web
from aiohttp.typedefs import Handler

from hyeto.advice import Reader, rewording_errors
from hyeto.errors import (
    ForbiddenError,
    HyetoError,
    InputError,
    LimitError,
    NotFoundError,
    UnauthenticatedError,
    UnavailableError,
)
from hyeto.queries.options import near, read_options
from hyeto.rpc.client.ask import call
from hyeto.rpc.client.connection import Connection
from hyeto.rpc.error_codes import http_status
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.access.roles import Caller, Role
from hyeto.server.http_api.answers import answer_to, json_response
from hyeto.server.http_api.endpoint import Endpoint
from hyeto.server.http_api.features import OPENAPI, Document, DocumentRequest, feature_documents
from hyeto.server.http_api.listings import listing_endpoints
from hyeto.server.http_api.openapi import description_of
from hyeto.server.http_api.parameters import parameters_in
from hyeto.server.http_api.queries import query_endpoints
from hyeto.server.http_api.stations import station_endpoints

_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_ADVICE = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "1"}}
_THREADS = 16  # they mostly wait for stats, where a few heavy queries must not hold up the light ones
_BODY_TIMEOUT_S = 30
_log = logging.getLogger(__name__)

_Respond = Callable[[web.Request, bytes], web.Response]


def api_routes(stats: Connection) -> list[web.RouteDef]:
    """They check their own callers. A token that `stats` itself holds is never used."""
    endpoints = [*station_endpoints(), *query_endpoints(), *listing_endpoints()]
    documents = feature_documents()
    description = cache(lambda: description_of(endpoints, documents))
    documents.append(
        Document(
            "/v1/openapi.json", "openapi", "This description.", lambda _: description(), "Description", None
        )
    )
    # Not the loop's threads: in `hyeto serve`, requests would hold those that stats needs to answer them.
    handler = partial(_handler, ThreadPoolExecutor(_THREADS, "http-api"))
    routes = []
    for endpoint in endpoints:
        answer = handler(partial(_rows, stats, endpoint))
        routes += [web.get(endpoint.path, answer)] + [web.post(endpoint.path, answer)] * endpoint.takes_body
    for document in documents:
        paths = [document.path] + ["/v1/"] * (document.path == "/v1")
        routes += [web.get(path, handler(partial(_document, stats, document))) for path in paths]
    unknown = handler(partial(_unknown, [route.path for route in routes]))
    return [*routes, web.get("/v1/{unknown:(?!readings$|devices/).+}", unknown)]


def _handler(threads: ThreadPoolExecutor, respond: _Respond) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        try:
            body = await _body(request) if request.method == "POST" else b""
            with rewording_errors(Reader.HTTP, request.query.values()):
                response = await asyncio.get_running_loop().run_in_executor(threads, respond, request, body)
        except HyetoError as error:
            response = _failure(error)
        response.headers.update(_HEADERS)
        return response

    return handle


async def _body(request: web.Request) -> bytes:
    try:
        async with asyncio.timeout(_BODY_TIMEOUT_S):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise LimitError(f"the body is larger than {MAX_REQUEST_BYTES >> 20} MiB") from None
    except (TimeoutError, web.RequestPayloadError, ConnectionError):
        raise InputError("the body is cut short, or is not in its stated Content-Encoding") from None


def _failure(error: HyetoError) -> web.Response:
    status, text = http_status(error), str(error)
    if isinstance(error, UnavailableError):
        # The fault names the stats service or the database, and the caller may be a stranger.
        _log.warning("a request could not be answered: %s", error)
        text = "the stats service did not answer: try again shortly. The server's log says why"
    return web.json_response({"error": text}, status=status, headers=_ADVICE.get(status))


def _rows(stats: Connection, endpoint: Endpoint, request: web.Request, body: bytes) -> web.Response:
    connection = _as_caller(stats, request, endpoint.role)
    given = parameters_in(request.query.items(), body, {**endpoint.options, **endpoint.output_options})
    return answer_to(endpoint, connection, request.match_info.get("station", ""), given)


def _document(stats: Connection, document: Document, request: web.Request, body: bytes) -> web.Response:
    connection = _as_caller(stats, request, document.role) if document.role else stats.with_token("")
    given = parameters_in(request.query.items(), body, document.options)
    read_options(given, document.options)
    found = document.read(
        DocumentRequest(connection, _origin(request), request.match_info.get("station", ""), given)
    )
    as_openapi = document.name == "openapi" and "vnd.oai.openapi" in request.headers.get("Accept", "")
    return json_response(found, OPENAPI if as_openapi else document.content_type)


def _unknown(paths: list[str], request: web.Request, _: bytes) -> web.Response:
    *folder, name = re.sub("^/v1/stations/[^/]+/", "/v1/stations/{station}/", request.path.rstrip("/")).split(
        "/"
    )
    beside = [path.rpartition("/")[2] for path in paths if path.split("/")[:-1] == folder]
    advice = near(name, beside) or ": /v1/openapi.json lists the routes"
    if f"/v1/stations/{{station}}/{name}" in paths and folder == ["", "v1"]:
        advice = f": name the station, as in /v1/stations/ID/{name}"
    raise NotFoundError(f"there is no route {request.path[:200]!r}{advice}")


def _as_caller(stats: Connection, request: web.Request, role: str) -> Connection:
    """Stats checks each call too. Asking first refuses a stranger before any parameter is read."""
    scheme, _, token = request.headers.get("Authorization", "").strip().partition(" ")
    connection = stats.with_token(token.strip() if scheme.lower() == "bearer" else "")
    who = call(connection, "GetCaller")
    if who.tokens_on and not who.name:
        raise UnauthenticatedError("this server needs a token: send the header `Authorization: Bearer TOKEN`")
    if who.tokens_on and not Caller(who.name, frozenset(map(Role, who.roles))).has(Role(role)):
        raise ForbiddenError(f"this route needs the role {role}, which the token {who.name!r} lacks")
    return connection


def _origin(request: web.Request) -> str:
    """As the caller wrote it, which a proxy tells. A false header misleads only the one who sent it."""
    scheme = request.headers.get("X-Forwarded-Proto", request.scheme).partition(",")[0].strip()
    host = request.headers.get("X-Forwarded-Host", request.host).partition(",")[0].strip()
    if scheme not in ("http", "https") or not re.fullmatch(r"[\w.:\[\]-]{1,260}", host, re.ASCII):
        raise InputError("the header Host, X-Forwarded-Host or X-Forwarded-Proto is malformed")
    return f"{scheme}://{host}"
