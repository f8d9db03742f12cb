"""Who made a change, and why."""

from hyeto.errors import InputError
from hyeto.server.access.roles import caller

MAX_WHO = 200
MAX_WHY = 2000


def signature(who: str, why: str, *, required: bool = True) -> tuple[str, str]:
    """A token's name takes the place of `who`, so that nobody signs in another's name."""
    who = caller().name or who
    if required and not who.strip():
        raise InputError("who is missing: give your name, as with --who, or use a token")
    for name, text, most in (("who", who, MAX_WHO), ("why", why, MAX_WHY)):
        if (required and not text.strip()) or len(text) > most or not text.isprintable():
            raise InputError(f"{name} must be one line of 1 to {most} characters")
    return who, why
