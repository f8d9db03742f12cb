"""What keeps other sites out: response headers, cookies, and the check on a form."""

import hmac
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass

from aiohttp import web

from hyeto.errors import ForbiddenError

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# What can travel both in a cookie and in gRPC metadata.
SECRET = re.compile(r"[A-Za-z0-9._~-]{1,200}")


@dataclass(frozen=True)
class Cookie:
    """A secret that scripts cannot read, and that lasts until the browser closes."""

    stem: str
    secure: bool

    @property
    def name(self) -> str:
        # A browser lets no other host, and no plain HTTP page, set a cookie with this prefix.
        return f"__Host-{self.stem}" if self.secure else self.stem

    def read(self, request: web.Request) -> str:
        value = request.cookies.get(self.name, "")
        return value if SECRET.fullmatch(value) else ""

    def write(self, response: web.StreamResponse, value: str) -> None:
        """An empty value removes it. Lax, not Strict, so that a link in an alert opens signed in."""
        response.set_cookie(
            self.name, value, max_age=None if value else 0, httponly=True, samesite="Lax", secure=self.secure
        )


def new_form_key() -> str:
    return secrets.token_urlsafe(24)


def check_form(request: web.Request, form: Mapping[str, str], form_key: str) -> None:
    """The browser must not say that the form is another site's, and the form must repeat its cookie."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        ours = site == "same-origin"
    else:
        ours = origin is None or origin.partition("://")[2] == request.host
    if not ours:
        raise ForbiddenError("this form came from another site, so nothing was changed")
    if not form_key or not hmac.compare_digest(
        form.get("form_key", "").encode(errors="replace"), form_key.encode()
    ):
        raise ForbiddenError(
            "this form has expired, so nothing was changed: allow cookies, and load it again"
        )


def local_path(target: str) -> str:
    """The target if it is a path on this site, and else the front page."""
    return target if re.fullmatch(r"/(?!/)[\w./:?&=%+,@~-]*", target, re.ASCII) else "/"
