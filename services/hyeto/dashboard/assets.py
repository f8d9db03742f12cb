"""The style sheet, the script and the icon."""

import hashlib
from functools import cache
from importlib.resources import files

from aiohttp import web
from aiohttp.typedefs import Handler

from hyeto.dashboard.guard import HEADERS

ASSETS = {"dashboard.css": "text/css", "dashboard.js": "text/javascript", "icon.svg": "image/svg+xml"}


@cache
def asset_path(name: str) -> str:
    """The address changes with the content, so a browser may keep it for good."""
    return f"/static/{name}?v={hashlib.sha256(_content(name)).hexdigest()[:12]}"


def asset_handler(name: str) -> Handler:
    content, headers = _content(name), {**HEADERS, "Cache-Control": "max-age=31536000, immutable"}

    async def handle(_: web.Request) -> web.Response:
        return web.Response(body=content, content_type=ASSETS[name], charset="utf-8", headers=headers)

    return handle


def _content(name: str) -> bytes:
    return (files("hyeto.dashboard") / "static" / name).read_bytes()
