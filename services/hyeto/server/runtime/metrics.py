"""The metrics of readings on their way to the store."""

from collections.abc import Iterable
from typing import Protocol

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

_DELAY_BUCKETS_S = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800)


class Written(Protocol):
    """What one write did."""

    @property
    def taken(self) -> int: ...
    @property
    def repeated(self) -> int: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def events_changed(self) -> int: ...


class ReadingMetrics:
    """For a process that takes readings."""

    def __init__(self, registry: CollectorRegistry) -> None:
        self._readings = Counter(
            "hyeto_readings", "Readings, by what this process did with them.", ["outcome"], registry=registry
        )
        self._taken = self._readings.labels("taken")
        self._refused = self._readings.labels("refused")
        self._repeated = self._readings.labels("repeated")
        self._conflicts = Counter(
            "hyeto_reading_conflicts",
            "Readings that share an identity with another and differ from it.",
            registry=registry,
        )
        self._registry = registry
        self._mqtt: Gauge | None = None

    def taken(self, count: int) -> None:
        self._taken.inc(count)

    def refused(self, count: int) -> None:
        self._refused.inc(count)

    def merged(self, repeated: int, conflicts: int) -> None:
        """Readings that met another of the same identity."""
        self._repeated.inc(repeated)
        self._conflicts.inc(conflicts)

    def mqtt_connected(self, connected: bool) -> None:
        """A process that follows no broker never calls this, and so has no such metric."""
        if self._mqtt is None:
            self._mqtt = Gauge(
                "hyeto_mqtt_connected", "Whether the MQTT broker is connected.", registry=self._registry
            )
        self._mqtt.set(connected)


class WriteMetrics(ReadingMetrics):
    """For a process that also stores them, and so can tell a new reading from a repeat."""

    def __init__(self, registry: CollectorRegistry) -> None:
        super().__init__(registry)
        self._dead_letters = Counter(
            "hyeto_dead_letters", "Dead letters made of bad messages and readings.", registry=registry
        )
        self._events_changed = Counter(
            "hyeto_events_changed", "Events that readings created, revised or removed.", registry=registry
        )
        self._delay = Histogram(
            "hyeto_store_delay_seconds",
            "Time from the gateway taking a batch of readings to the commit of all that follows from it.",
            buckets=_DELAY_BUCKETS_S,
            registry=registry,
        )

    def dead_letters(self, count: int) -> None:
        self._dead_letters.inc(count)

    def observe(self, result: Written, delays_s: Iterable[float]) -> None:
        self.taken(result.taken)
        self.merged(result.repeated, result.conflicts)
        self._events_changed.inc(result.events_changed)
        for delay_s in delays_s:
            self._delay.observe(max(delay_s, 0.0))  # two machines' clocks may disagree
