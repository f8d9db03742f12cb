"""The form of a token: hyeto_ID_SECRET. The secret is 256 random bits, so a fast digest guards it."""

import hashlib
import re
import secrets
from collections.abc import Collection
from datetime import datetime

from hyeto.errors import InputError
from hyeto.rain.minutes import to_us
from hyeto.rain.station import check_station_id
from hyeto.server.access.roles import Role
from hyeto.store.tokens import Token

MAX_STATIONS = 10_000


def new_token(
    name: str, roles: Collection[str], stations: Collection[str], now: datetime
) -> tuple[Token, str]:
    """What to store, and the token itself."""
    if not name.strip() or len(name) > 100 or not name.isprintable():
        raise InputError("a token's name must be 1 to 100 printable characters")
    if not roles or not set(roles) <= set(Role):
        raise InputError(f"a token needs one or more of the roles {', '.join(Role)}, and no other")
    if stations and set(roles) != {Role.SEND}:
        raise InputError("only sending can be limited to stations: give such a token the send role alone")
    if len(stations) > MAX_STATIONS:
        raise InputError(f"a token can be limited to at most {MAX_STATIONS:,} stations")
    for station in stations:
        check_station_id(station)
    token_id = secrets.token_hex(6)
    secret = f"hyeto_{token_id}_{secrets.token_hex(32)}"
    held = tuple(role.value for role in Role if role in roles)
    token = Token(token_id, name.strip(), digest_of(secret), held, tuple(sorted(set(stations))), to_us(now))
    return token, secret


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def checked_token_id(text: str) -> str:
    """The error does not quote the text, which may be a whole token."""
    if not re.fullmatch(r"[0-9a-f]{12}", text):
        raise InputError("a token's id is the 12 characters after hyeto_: `hyeto tokens list` shows the ids")
    return text
