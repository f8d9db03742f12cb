"""What a worker tells Prometheus."""

import time

from prometheus_client import CollectorRegistry, Counter, Gauge

from hyeto.server.runtime.metrics import WriteMetrics
from hyeto.server.worker.lag import StallWatch


class WorkerMetrics:
    def __init__(self, registry: CollectorRegistry) -> None:
        self.writes = WriteMetrics(registry)
        self.lag = Gauge(
            "hyeto_consumer_lag_messages",
            "Messages past the committed offset, in each partition that this worker holds.",
            ["partition"],
            registry=registry,
        )
        self._stall = Gauge(
            "hyeto_consumer_stall_seconds",
            "The longest time for which messages have waited in a partition whose offset does not move.",
            registry=registry,
        )
        self.write_retries = Counter(
            "hyeto_write_retries_total", "Writes put off because the database was down.", registry=registry
        )
        self.published = Counter(
            "hyeto_published_total", "Messages sent from the outbox.", ["topic"], registry=registry
        )
        self.sweep_failures = Counter(
            "hyeto_outbox_failures_total", "Outbox sweeps put off by a broker or database.", registry=registry
        )

    def watch(self, stalls: StallWatch) -> None:
        self._stall.set_function(lambda: stalls.longest_s(time.monotonic()))
