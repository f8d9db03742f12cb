"""Stores several requests or messages in one transaction, and counts what that did."""

from collections.abc import Callable, Iterable, Sequence

from hyeto.intake.intake import Intake, combined
from hyeto.runtime.metrics import WriteMetrics
from hyeto.store.store import Store


def store_together(
    store: Store, parts: Sequence[Intake], metrics: WriteMetrics, delays_s: Callable[[], Iterable[float]]
) -> None:
    """`delays_s` is asked after the commit."""
    whole = combined(parts)
    metrics.observe(store.write(whole.readings, whole.dead_letters), delays_s())
    metrics.merged(whole.repeated, whole.conflicts)
    metrics.refused(whole.refused)
    metrics.dead_letters(len(whole.dead_letters))
