"""Stores several requests or messages in one transaction, and counts what that did."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from hyeto.server.ingest.batch import Intake, combined
from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.store.removal import SentBeforeDeletionError
from hyeto.store.store import Store

_log = logging.getLogger(__name__)


def store_together(
    store: Store, parts: Sequence[Intake], metrics: WriteMetrics, delays_s: Callable[[], Iterable[float]]
) -> None:
    """`delays_s` is asked after the commit."""
    whole = combined(parts)
    try:
        written = store.write(whole.readings, whole.dead_letters, whole.notices, _first_sent_us(parts))
    except SentBeforeDeletionError as error:
        _log.info("Messages are passed over: %s", error)
        store_together(store, [_after(part, error.deleted_us) for part in parts], metrics, delays_s)
        return
    metrics.observe(written, delays_s())
    metrics.merged(whole.repeated, whole.conflicts)
    metrics.refused(whole.refused)
    metrics.dead_letters(len(whole.dead_letters))


def _first_sent_us(parts: Sequence[Intake]) -> dict[str, int]:
    first: dict[str, int] = {}
    for part in parts:
        if part.sent_us is not None:
            for station in part.stations:
                first[station] = min(part.sent_us, first.get(station, part.sent_us))
    return first


def _after(part: Intake, deleted_us: Mapping[str, int]) -> Intake:
    """Without what it says of the stations that were deleted after it was sent."""
    gone = {station for station, at in deleted_us.items() if part.sent_us is not None and part.sent_us <= at}
    return replace(
        part,
        readings={station: rows for station, rows in part.readings.items() if station not in gone},
        notices=[notice for notice in part.notices if notice.load.station not in gone],
    )
