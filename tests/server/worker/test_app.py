import asyncio
import logging
import time

from hyeto.server.runtime.kafka import ensure_topics
from hyeto.server.worker.app import build_app
from tests.harness.kafka import kafka
from tests.harness.topics import produce


def test_a_worker_that_has_run_for_an_hour_logs_no_error_for_a_message_that_waits(tmp_path, caplog):
    async def run(settings):
        written = []

        async def write(messages):
            written.extend(messages)

        app = build_app(settings, write, tmp_path)
        await app.start()
        try:
            sending = asyncio.create_task(asyncio.to_thread(produce, settings, [(b"a", b"rain")] * 50))
            async with asyncio.timeout(120):
                while len(written) <= 50:
                    # What faust does by itself every few seconds.
                    for partition in () if app.rebalancing else app.consumer.assignment():
                        app.consumer.verify_event_path(time.monotonic() + 3600, partition)
                    await asyncio.sleep(0.001)
            await sending
        finally:
            await app.stop()

    with kafka() as settings:
        produce(settings, [(b"a", b"rain")])
        asyncio.run(run(settings))
    errors = [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR]
    assert [error for error in errors if "TP(" in error] == []


def test_messages_that_faust_drops_before_the_first_commit_are_read_again(tmp_path):
    async def run(settings):
        written = asyncio.Queue()

        async def write(messages):
            for message in messages:
                written.put_nowait(message.value)

        app = build_app(settings, write, tmp_path)
        await app.start()
        try:
            # As a rebalance does, while a fetch is under way.
            fetch, fetching, dropped = app.consumer._getmany, asyncio.Event(), asyncio.Event()

            async def fetch_in_a_rebalance(**options):
                fetching.set()
                records = await fetch(**options)
                if any(records.values()) and not dropped.is_set():
                    app.consumer.stop_flow()
                    dropped.set()
                return records

            app.consumer._getmany = fetch_in_a_rebalance
            async with asyncio.timeout(120):
                await fetching.wait()
                await asyncio.to_thread(produce, settings, [(b"a", b"first")])
                await dropped.wait()
                await asyncio.to_thread(produce, settings, [(b"a", b"second")])
                app.consumer.resume_flow()
                return await written.get()
        finally:
            await app.stop()

    with kafka() as settings:
        asyncio.run(ensure_topics(settings))
        assert asyncio.run(run(settings)) == b"first"
