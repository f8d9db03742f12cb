import asyncio
import threading

import pytest
from prometheus_client import CollectorRegistry

from hyeto.errors import UnavailableError
from hyeto.server.access.workloads import WorkloadThreads
from hyeto.server.worker.metrics import WorkerMetrics
from hyeto.server.worker.writer import MessageWriter
from tests.server.worker.messages import START, shower


def write(store, messages, fault):
    """Writes through a store that first calls `fault`, and returns the metrics."""
    real = store.write

    def faulty(batches, *rest):
        fault(batches)
        return real(batches, *rest)

    store.write = faulty
    registry = CollectorRegistry()

    async def run():
        asyncio.get_running_loop().set_default_executor(WorkloadThreads({}))
        await MessageWriter(store, WorkerMetrics(registry), lambda: START).write(messages)

    asyncio.run(run())
    return registry


def test_writes_have_a_thread_that_the_sweeps_do_not_share(store):
    threads = set()
    write(store, [shower("a")], lambda _: threads.add(threading.current_thread().name))
    assert threads == {"hyeto-write_0"}


def test_a_database_that_is_down_is_waited_for_and_makes_no_dead_letter(store):
    faults = [UnavailableError("down")] * 3

    def down_at_first(_):
        if faults:
            raise faults.pop()

    registry = write(store, [shower("a")], down_at_first)
    assert [station.id for station in store.stations()] == ["a"]
    assert store.dead_letters() == []
    assert registry.get_sample_value("hyeto_write_retries_total") == 3


def test_a_message_that_breaks_the_write_is_set_aside_and_the_rest_are_stored(store):
    def breaks_on_c(batches):
        if "c" in batches:
            raise OverflowError("too \x00 much")

    messages = [shower(station, offset) for offset, station in enumerate("abcde")]
    registry = write(store, messages, breaks_on_c)
    assert [station.id for station in store.stations()] == list("abde")
    ((_, letter),) = store.dead_letters()
    assert (letter.origin, letter.payload) == ("readings/0/2", messages[2].value)
    assert letter.reason == r"the write failed: OverflowError('too \x00 much')"
    assert registry.get_sample_value("hyeto_dead_letters_total") == 1


def test_the_write_fails_if_not_even_a_dead_letter_can_be_stored(store):
    def broken(_):
        raise RuntimeError("broken")

    with pytest.raises(RuntimeError, match="broken"):
        write(store, [shower("a")], broken)


def test_a_large_batch_is_stored_in_shares_that_leave_nothing_out(store, monkeypatch):
    messages = [shower(station, offset) for offset, station in enumerate("abcde")]
    monkeypatch.setattr("hyeto.server.worker.writer.SHARE_BYTES", 2 * len(messages[0].value))
    shares = []
    write(store, messages, lambda batches: shares.append("".join(batches)))
    assert shares == ["ab", "cd", "e"]
