import asyncio
from types import SimpleNamespace

from hyeto.server.worker import pacing
from hyeto.server.worker.app import build_app
from tests.harness.kafka import kafka
from tests.harness.processes import wait_until
from tests.harness.topics import produce


def test_the_installed_faust_fetches_through_the_pause_and_still_delivers(tmp_path, monkeypatch):
    pauses_s, written = [], []

    async def sleep(pause_s):
        pauses_s.append(pause_s)
        await asyncio.sleep(pause_s)

    async def write(messages):
        written.extend(message.value for message in messages)

    async def run(settings):
        app = build_app(settings, write, tmp_path)
        await app.start()
        try:
            pacing.pace_fetches(app)
            await asyncio.to_thread(wait_until, lambda: len(pauses_s) >= 2, "two fetches")
            await asyncio.to_thread(produce, settings, [(b"a", b"later")])
            await asyncio.to_thread(wait_until, lambda: b"later" in written, "the message")
        finally:
            await app.stop()

    monkeypatch.setattr(pacing, "asyncio", SimpleNamespace(sleep=sleep))
    monkeypatch.setattr(pacing, "time", SimpleNamespace(monotonic=lambda: 0.0))
    with kafka() as settings:
        produce(settings, [(b"a", b"first")])
        asyncio.run(run(settings))
    assert pauses_s[:2] == [0, pacing.FETCH_INTERVAL_S]
    assert written == [b"first", b"later"]


def test_a_faust_without_the_parts_runs_on_with_a_warning(caplog):
    pacing.pace_fetches(SimpleNamespace(consumer=object()))
    assert "Fetches are not spaced" in caplog.text
