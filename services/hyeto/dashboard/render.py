"""A page's reply as an HTTP response."""

from collections.abc import Mapping
from functools import cache, partial

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined

from hyeto.advice import Reader, reworded
from hyeto.dashboard import wording
from hyeto.dashboard.assets import asset_path
from hyeto.dashboard.guard import HEADERS
from hyeto.dashboard.page import Download, Page, Redirect, Reply
from hyeto.errors import HyetoError, UnavailableError
from hyeto.rain.event import VERDICTS
from hyeto.rain.flags import FLAGS
from hyeto.rpc.error_codes import http_status

_HEADINGS = {400: "That cannot be shown", 403: "Not allowed", 404: "Not found", 429: "The server is busy"}
# The cause names addresses inside the installation, so it goes to the log alone.
_DOWN = "the stats service does not answer: it is down, still starting, or cannot reach its database"


def response_of(reply: Reply, frame: Mapping[str, object]) -> web.Response:
    """`frame` holds the values that every page needs."""
    match reply:
        case Redirect(path):
            return web.Response(status=303, headers={**HEADERS, "Location": path})
        case Download(name, content):
            disposition = f'attachment; filename="{wording.plain_name(name)}"'
            return web.Response(body=content, headers={**HEADERS, "Content-Disposition": disposition})
        case Page(template, values, status):
            html = _templates().get_template(template).render({**frame, **values}).encode(errors="replace")
            return web.Response(
                body=html, status=status, content_type="text/html", charset="utf-8", headers=HEADERS
            )


def error_page(error: HyetoError) -> Page:
    status, down = http_status(error), isinstance(error, UnavailableError)
    heading = "Stats is down" if down else _HEADINGS.get(status, "That did not work")
    problem = _DOWN if down else str(error)
    return Page("error.html", {"heading": heading, "problem": problem, "retry": down}, status)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("hyeto.dashboard"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(
        asset=asset_path,
        FLAGS={letter: flag.meaning for letter, flag in FLAGS.items()},
        CAUSES=wording.CAUSES,
        VERDICTS=VERDICTS,
    )
    environment.filters.update(
        when=wording.when,
        duration=wording.duration,
        ago=wording.ago,
        percent=wording.percent,
        figure=wording.figure,
        sentence=wording.sentence,
        for_page=partial(reworded, reader=Reader.PAGE),
        station_path=wording.station_path,
        case_path=wording.case_path,
    )
    return environment
