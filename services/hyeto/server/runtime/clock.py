"""The wall clock, which the wiring passes to whatever needs the time."""

from datetime import UTC, datetime


def utc_now() -> datetime:
    return datetime.now(UTC)
