"""The dashboard's routes, and what happens to each request before and after its page."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from urllib.parse import urlencode

from aiohttp import web
from aiohttp.typedefs import Handler

from hyeto.dashboard import guard
from hyeto.dashboard.assets import ASSETS, asset_handler
from hyeto.dashboard.fields import Fields
from hyeto.dashboard.page import Page, PageRequest, Redirect, Reply, User, View
from hyeto.dashboard.pages import design, network, review, series, sign_in, station
from hyeto.dashboard.render import error_page, response_of
from hyeto.errors import HyetoError, InputError, UnauthenticatedError, UnavailableError
from hyeto.rpc.client.connection import Connection

# A browser's script gives up after 30 s, so stats must have failed before then for the page to say why.
_TIMEOUT_S = 25.0
_THREADS = 4
_log = logging.getLogger(__name__)


def dashboard_routes(
    connection: Connection, clock: Callable[[], datetime], *, secure_cookies: bool
) -> list[web.RouteDef]:
    """A token that `connection` itself holds is never used: each call carries the user's own."""
    site = _Site(connection, clock, secure_cookies)
    return [
        web.get("/", site.handler(network.network)),
        web.get("/stations/{station}", site.handler(station.station)),
        web.get("/stations/{station}/series", site.handler(series.series)),
        web.get("/review", site.handler(review.queue)),
        web.get("/review/{station}/{start}", site.handler(review.case)),
        web.post("/review/{station}/{start}", site.handler(review.decision)),
        web.get("/design", site.handler(design.design)),
        web.get("/design/storm", site.handler(design.download)),
        web.get("/sign-in", site.handler(sign_in.form, public=True)),
        web.post("/sign-in", site.handler(sign_in.sign_in, public=True)),
        web.post("/sign-out", site.handler(sign_in.sign_out, public=True)),
        *(web.get(f"/static/{name}", asset_handler(name)) for name in ASSETS),
    ]


class _Site:
    def __init__(self, connection: Connection, clock: Callable[[], datetime], secure_cookies: bool) -> None:
        self._connection = connection.with_token("")
        self._connection.timeout_s = min(connection.timeout_s, _TIMEOUT_S)
        self._clock = clock
        self._token = guard.Cookie("hyeto_token", secure_cookies)
        self._form_key = guard.Cookie("hyeto_form", secure_cookies)
        # Not the loop's threads: in `hyeto serve`, pages would hold those that stats needs to answer them.
        self._threads = ThreadPoolExecutor(_THREADS, "dashboard")

    def handler(self, view: View, *, public: bool = False) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            values = await _form(request) if request.method == "POST" else request.query
            respond = partial(self._respond, request, values, view, public)
            return await asyncio.get_running_loop().run_in_executor(self._threads, respond)

        return handle

    def _respond(
        self, request: web.Request, values: Mapping[str, str] | None, view: View, public: bool
    ) -> web.Response:
        now, user, known_key = self._clock(), None, self._form_key.read(request)
        form_key = known_key or guard.new_form_key()
        reply: Reply
        try:
            if values is None:
                raise InputError("that is not one of this dashboard's forms")
            if request.method == "POST":
                guard.check_form(request, values, known_key)
            connection = self._connection
            if not public:
                connection, user = self._identify(request)
            reply = view(PageRequest(connection, user or User(), now, request.match_info, Fields(values)))
        except UnauthenticatedError:
            asked = {"next": str(request.rel_url), **({"ended": "1"} if self._token.read(request) else {})}
            reply = Redirect(f"/sign-in?{urlencode(asked)}", token="")
        except HyetoError as error:
            if isinstance(error, UnavailableError):
                _log.warning("a page could not be shown: %s", error)
            reply = error_page(error)
        frame = {"user": user, "now": now, "form_key": form_key, "request_path": request.rel_url.raw_path}
        response = response_of(reply, frame)
        # Were another site's requests compressed too, their sizes could give away the form's key.
        if isinstance(reply, Page) and request.headers.get("Sec-Fetch-Site") in ("same-origin", "none"):
            response.enable_compression()
        if isinstance(reply, Redirect) and reply.token is not None:
            self._token.write(response, reply.token)
        if isinstance(reply, Page) and not known_key:
            self._form_key.write(response, form_key)
        return response

    def _identify(self, request: web.Request) -> tuple[Connection, User]:
        """Asks stats each time, so that a revoked token ends at once."""
        connection = self._connection.with_token(self._token.read(request))
        return connection, sign_in.user_of(connection)


async def _form(request: web.Request) -> Mapping[str, str] | None:
    if request.content_type != "application/x-www-form-urlencoded":
        return None
    try:
        return {name: str(value) for name, value in (await request.post()).items()}
    except (UnicodeError, LookupError):
        return None
