from types import SimpleNamespace

import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import UnavailableError
from hyeto.server.worker.lag import STALL_S, Position, StallWatch
from hyeto.server.worker.metrics import WorkerMetrics


def watched(*moments):
    """A watch that saw these positions of partition 4, one stall's time apart."""
    watch = StallWatch()
    for step, position in enumerate(moments):
        watch.note({4: position} if position else {}, step * STALL_S)
    return watch


def test_an_offset_that_stands_while_messages_wait_is_a_stall():
    with pytest.raises(UnavailableError, match="partition 4 has stood at offset 10 for 300 s"):
        watched(Position(10, 11), Position(10, 50)).check(STALL_S)


@pytest.mark.parametrize(
    "moments",
    [
        pytest.param((Position(10, 10), Position(10, 10)), id="idle"),
        pytest.param((Position(10, 10), Position(10, 11)), id="first message after a dry spell"),
        pytest.param((Position(10, 20), Position(11, 900)), id="behind but moving"),
        pytest.param((Position(10, 20), None), id="partition given up"),
    ],
)
def test_it_is_no_stall_until_the_offset_has_stood_for_the_whole_time(moments):
    watch = watched(*moments)
    watch.check(STALL_S)
    watch.note({4: Position(99, 100)}, STALL_S)
    with pytest.raises(UnavailableError):
        watch.check(2 * STALL_S)


def test_time_spent_waiting_for_the_database_does_not_count():
    watch = watched(Position(10, 20))
    watch.excuse()
    watch.note({4: Position(10, 20)}, 5 * STALL_S)
    with pytest.raises(UnavailableError, match="for 300 s"):
        watch.check(6 * STALL_S)


def test_the_longest_stall_is_a_metric(monkeypatch):
    registry, watch = CollectorRegistry(), watched(Position(10, 11), Position(10, 50))
    WorkerMetrics(registry).watch(watch)
    monkeypatch.setattr("hyeto.server.worker.metrics.time", SimpleNamespace(monotonic=lambda: 420.0))
    assert registry.get_sample_value("hyeto_consumer_stall_seconds") == 420
    watch.note({4: Position(50, 50)}, 420)
    assert registry.get_sample_value("hyeto_consumer_stall_seconds") == 0
