"""Headless Chromium: one browser for the session, and a fresh profile for each page that a test opens.

The fixtures `chromium`, `open_page` and `page` are offered by tests/conftest.py. While a test holds a page,
Playwright's event loop runs in its thread, so a server in the same process needs a thread of its own.
"""

import asyncio
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 360, "height": 740}


class Chromium:
    def __init__(self, browser, loop):
        self._browser = browser
        self._loop = loop

    @contextmanager
    def pages(self):
        """Yields a function that opens a page. A console error or an outside request fails the test."""
        contexts, faults = [], []

        def on_console(message):
            # The browser also logs each request that fails. But for a missing asset, tests check those.
            missing_asset = "status of" in message.text and "/static/" in message.location["url"]
            failed_request = message.text.startswith("Failed to load resource") and not missing_asset
            if message.type in ("error", "warning") and not failed_request:
                faults.append(f"console: {message.text}")

        def on_request(request):
            if urlsplit(request.url).hostname not in ("127.0.0.1", "localhost"):
                faults.append(f"outside request: {request.url}")

        def open_page(viewport=DESKTOP, **options):
            contexts.append(context := self._browser.new_context(viewport=viewport, **options))
            context.on("console", on_console)
            context.on("request", on_request)
            context.on("weberror", lambda error: faults.append(f"script: {error.error}"))
            return context.new_page()

        with _running(self._loop):
            try:
                yield open_page
            finally:
                for context in contexts:
                    context.close()
        assert not faults, faults


@contextmanager
def headless_chromium() -> Iterator[Chromium]:
    """Without Chromium the test is skipped, or fails where CI is set."""
    from playwright.sync_api import expect, sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        reason = "Chromium is not installed: no chromium on PATH"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser, loop = playwright.chromium.launch(executable_path=program), asyncio.get_running_loop()
        try:
            with _running(None):
                yield Chromium(browser, loop)
        finally:
            browser.close()


@contextmanager
def _running(loop):
    """Playwright leaves its loop marked as running, which would make `asyncio.run` fail in later tests."""
    before = asyncio._get_running_loop()
    asyncio._set_running_loop(loop)
    try:
        yield
    finally:
        asyncio._set_running_loop(before)
