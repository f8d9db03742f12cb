"""A service ends with 0 only when it was asked to stop."""

import subprocess
import sys

import pytest

SERVICE = """
import asyncio, os, signal
from hyeto.server.runtime.lifecycle import forever, run_service
from hyeto.server.runtime.settings import Settings

async def returns():
    pass

async def is_cancelled():
    raise asyncio.CancelledError

async def hides_its_error():
    try:
        raise RuntimeError("the real cause")
    finally:
        raise asyncio.CancelledError

async def is_stopped():
    os.kill(os.getpid(), signal.SIGTERM)
    await forever()

run_service(Settings(), {main})
"""


@pytest.mark.parametrize(
    ("main", "code", "last_words"),
    [
        ("returns", 1, "nobody asked it to stop"),
        ("is_cancelled", 1, "nobody asked it to stop"),
        ("hides_its_error", 1, "RuntimeError: the real cause"),
        ("is_stopped", 0, "stopping"),
    ],
)
def test_the_exit_code_says_whether_it_was_asked_to_stop(main, code, last_words):
    done = subprocess.run([sys.executable, "-c", SERVICE.format(main=main)], capture_output=True, text=True)
    assert done.returncode == code
    assert last_words in done.stderr.splitlines()[-1]
