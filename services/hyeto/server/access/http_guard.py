"""Puts the guard before every HTTP route."""

from collections.abc import Collection
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from hyeto.errors import ForbiddenError, HyetoError, LimitError
from hyeto.rpc.error_codes import http_status
from hyeto.server.access.guard import Guard
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.access.permissions import OPEN, PAGE, route_rule
from hyeto.server.access.roles import ANYONE, NOBODY, calling_as
from hyeto.server.runtime.ports import is_loopback

_ADVICE = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}


def http_guard(guard: Guard, pages: Collection[web.AbstractResource | None]) -> Middleware:
    @web.middleware
    async def middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await answer(request, handler)
        except HyetoError as error:
            status = http_status(error)
            return web.json_response({"error": str(error)}, status=status, headers=_ADVICE.get(status))

    async def answer(request: web.Request, handler: Handler) -> web.StreamResponse:
        if guard.trusts_loopback:
            _check_host(request)
        if not guard.identities.tokens_on:
            _check_same_site(request)
        resource = request.match_info.route.resource
        if resource is None:  # 404 or 405
            return await handler(request)
        route = f"{'GET' if request.method == 'HEAD' else request.method} {resource.canonical}"
        rule = PAGE if resource in pages else route_rule(route)
        if rule.roles is None:
            who = NOBODY if guard.identities.tokens_on else ANYONE
        else:
            who = await guard.identify(request.headers.get("Authorization", ""))
        with calling_as(who) if rule is OPEN else guard.admitting(who, rule, route):
            size = request.content_length or 0
            if size > MAX_REQUEST_BYTES:
                raise LimitError(f"a request may have {MAX_REQUEST_BYTES:,} bytes: send it in parts")
            with guard.limits.room(rule.workload, size):
                return await handler(request)

    return middleware


def _check_host(request: web.Request) -> None:
    """A foreign page can point its own name at 127.0.0.1, but the browser then sends that name."""
    try:
        name = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        raise ForbiddenError(
            "a server without tokens answers only to localhost and loopback addresses: "
            "make a token to reach it by another name"
        )


def _check_same_site(request: web.Request) -> None:
    """Any page that a user opens can make their browser post here. Other programs send neither header."""
    if request.method in ("GET", "HEAD", "OPTIONS"):
        return
    if site := request.headers.get("Sec-Fetch-Site"):
        same = site in ("same-origin", "none")
    else:
        origin = request.headers.get("Origin")
        same = origin is None or origin.partition("://")[2] == request.headers.get("Host")
    if not same:
        raise ForbiddenError("a page on another site may not post to this server")
