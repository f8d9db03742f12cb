"""`hyeto serve` on a thread of the test's own process, with a clock that the test can move."""

import asyncio
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from hyeto.server.access.tokens import new_token
from hyeto.server.processes.serve import serving
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.data_folder import database_url_in
from hyeto.server.runtime.settings import Settings
from hyeto.store.store import Store
from hyeto.store.tokens import add_token


def make_token(database_url: str, name: str, *roles: str, stations: Sequence[str] = ()) -> str:
    """A running server takes the token at once, and within a second refuses callers without one."""
    token, secret = new_token(name, roles, stations, utc_now())
    with closing(Store(database_url)) as store:
        add_token(store.database, token)
    return secret


@dataclass(frozen=True)
class Embedded:
    address: str
    http_url: str
    database_url: str

    def token(self, name: str, *roles: str, stations: Sequence[str] = ()) -> str:
        return make_token(self.database_url, name, *roles, stations=stations)


@contextmanager
def embedded(
    data_dir: Path, *, demo: bool = False, clock: Callable[[], datetime] = utc_now, **settings: object
) -> Iterator[Embedded]:
    chosen = Settings(grpc_port=0, http_port=0, **settings)
    started, stop = Future(), Future()

    async def serve() -> None:
        async with serving(chosen, data_dir, demo, clock) as ports:
            started.set_result(ports)
            await asyncio.wrap_future(stop)

    def run() -> None:
        try:
            asyncio.run(serve())
        except BaseException as error:
            if started.done():
                raise
            started.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    ports = started.result()
    try:
        scheme = "https" if chosen.tls_cert else "http"
        yield Embedded(
            f"127.0.0.1:{ports.grpc}", f"{scheme}://127.0.0.1:{ports.http}", database_url_in(data_dir)
        )
    finally:
        if not stop.cancelled():
            stop.set_result(None)
        thread.join(60)
