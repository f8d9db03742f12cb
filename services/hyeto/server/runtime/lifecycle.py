"""A service's life: its log, its event loop, its tasks and the signals that end it."""

import asyncio
import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from hyeto.errors import HyetoError
from hyeto.server.runtime.logs import configure_logs
from hyeto.server.runtime.settings import Settings

STOP_DEADLINE_S = 7.0
_SIGNALS = (signal.SIGTERM, signal.SIGINT)
_log = logging.getLogger(__name__)


def run_service(settings: Settings, main: Callable[[], Coroutine[Any, Any, None]]) -> None:
    """Runs `main` until SIGTERM or SIGINT cancels it. A second signal ends the process at once.

    It returns only if it was asked to stop. Any other end raises, so that a supervisor sees a failure.
    """
    _tune_interpreter()
    configure_logs(settings.log_format, (settings.kafka_password, settings.mqtt_password))

    async def run() -> None:
        loop = asyncio.get_running_loop()
        asked_to_stop = asyncio.Event()
        service = asyncio.create_task(_until_asked_to_stop(main, asked_to_stop))

        def on_signal() -> None:
            asked_to_stop.set()
            deadline = threading.Timer(STOP_DEADLINE_S, _abandon)
            deadline.daemon = True
            deadline.start()
            _log.info("stopping")
            service.cancel()
            for number in _SIGNALS:
                loop.remove_signal_handler(number)
                signal.signal(number, signal.SIG_DFL)

        for number in _SIGNALS:
            loop.add_signal_handler(number, on_signal)
        await asyncio.wait([service])
        if not service.cancelled():
            service.result()

    asyncio.run(run())


async def _until_asked_to_stop(main: Callable[[], Coroutine[Any, Any, None]], asked: asyncio.Event) -> None:
    try:
        await main()
    except asyncio.CancelledError as cancellation:
        if asked.is_set():
            raise
        # A library that cancels its own tasks while it closes can put that in place of the error at hand.
        error: BaseException | None = cancellation
        while isinstance(error, asyncio.CancelledError):
            error = error.__context__
        if error is not None:
            raise error from error.__cause__
    if not asked.is_set():
        raise HyetoError("the service ended though nobody asked it to stop, and must be started again")


async def forever() -> None:
    """Waits to be cancelled."""
    await asyncio.Event().wait()


@asynccontextmanager
async def alongside(*work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    """Runs tasks while the block does. One that fails ends the block, with its error."""
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(coroutine) for coroutine in work]
            yield
            for task in tasks:
                task.cancel()
    except BaseExceptionGroup as errors:
        first = errors.exceptions[0]
        raise first from first.__cause__


def _tune_interpreter() -> None:
    # A write lets go of the interpreter at each statement, and beside a busy query waits this long for it.
    sys.setswitchinterval(0.001)
    # The imported modules live for ever. Walking them in each full collection would stall every thread.
    gc.freeze()
    gc.set_threshold(10_000)


def _abandon() -> None:
    """A thread cannot be cancelled. What it has not committed was never acknowledged, and rolls back."""
    _log.warning("work that was still running %g s after the signal is dropped", STOP_DEADLINE_S)
    os._exit(0)
