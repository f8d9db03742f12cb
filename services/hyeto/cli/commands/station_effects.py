"""Warnings of what a change of settings has done. It holds for the whole record, which may not be meant."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from hyeto.cli.options.server import open_connection
from hyeto.cli.terminal import counted, warn
from hyeto.rain.minutes import time_text
from hyeto.rain.station import Station
from hyeto.rpc.client.reviews import review_queue

_SHAPING_RAIN = ("tip_mm", "tip_changes", "separation_min", "min_tips", "counter_bits", "debounce_ms")

Changes = Sequence[tuple[Station, Station]]


@contextmanager
def warning_of_effects(server: str, changes: Changes) -> Iterator[None]:
    """Around the calls that take each station from its old settings to its new."""
    recomputed = any(
        old != replace(new, name=old.name, latitude=old.latitude, longitude=old.longitude)
        for old, new in changes
    )
    with warning_of_outdated(server) if recomputed else nullcontext():
        yield
        _warn_of_lapses(server, changes)


@contextmanager
def warning_of_outdated(server: str) -> Iterator[None]:
    """Around calls that change rain which other stations may have copied."""
    before = set(_outdated(server))
    yield
    warn(text for text in _outdated(server) if text not in before)


def _warn_of_lapses(server: str, changes: Changes) -> None:
    """A correction takes approved cloudbursts out of design rain, and puts rejected rain back."""
    ids = [new.id for old, new in changes if any(getattr(old, n) != getattr(new, n) for n in _SHAPING_RAIN)]
    if not ids:
        return
    with open_connection(server) as connection:
        warn(
            f"station {id_} has {counted(lapsed, 'event')} whose rain has changed since it was decided, so "
            f"the decisions no longer hold: see `hyeto review --station {id_}`"
            for id_ in ids
            if (lapsed := sum(row.event.earlier_review is not None for row in review_queue(connection, id_)))
        )


def _outdated(server: str) -> list[str]:
    """Of the whole network, since a copy may have been copied in its turn."""
    with open_connection(server) as connection:
        return [
            f"the replacement of station {row.station}'s event of {time_text(row.start_time)} is outdated, "
            f"and awaits `hyeto review`: {row.outdated}"
            for row in review_queue(connection, outdated_only=True)
        ]
