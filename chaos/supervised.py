"""A child process that is started again when it ends, as a supervisor would do."""

import os
import resource
import signal
import socket
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from typing import Self

from prometheus_client.parser import text_string_to_metric_families

from chaos.launch import launch
from tests.harness.processes import http_get, wait_until


class Supervised:
    """`exits` has the status of each end that nobody asked for."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self.exits: list[int] = []
        self._folder = folder
        self._command: Sequence[str] = ()
        self._settings: Mapping[str, str] = {}
        self._ports: list[socket.socket] = []
        self._turn = threading.Lock()
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def port(self) -> int:
        """A port that stays bound while the process is down, so that no other program can get it."""
        self._ports.append(holder := socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return int(holder.getsockname()[1])

    def running(self, command: Sequence[str], settings: Mapping[str, str] | None = None) -> Self:
        self._command, self._settings = command, settings or {}
        return self

    def __enter__(self) -> Self:
        self._start()
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._watcher.join()
        self._process.kill()
        self._process.join()
        for holder in self._ports:
            holder.close()

    @contextmanager
    def ended_by(self, number: signal.Signals) -> Iterator[int | None]:
        """It is down while the block runs. Yields its exit status, or None if it had ended already."""
        with self._turn:
            reached = self._signal(number)
            self._process.join(60)
            self._process.kill()
            self._process.join()
            try:
                yield self._process.exitcode if reached else None
            finally:
                self._start()

    @contextmanager
    def frozen(self) -> Iterator[bool]:
        """Yields whether it was running, and is now stopped."""
        with self._turn:
            try:
                if self._signal(signal.SIGSTOP):
                    wait_until(lambda: self._state() in "TZ", f"{self.name} to stop")
                yield self._state() == "T"
            finally:
                self._signal(signal.SIGCONT)

    def limit_files(self, size: int | None) -> None:
        """Makes this process's writes fail past so many bytes into any file. None lifts the limit."""
        usual, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
        with self._turn, suppress(ProcessLookupError):
            if self._process.pid and self._process.is_alive():
                resource.prlimit(
                    self._process.pid, resource.RLIMIT_FSIZE, (usual if size is None else size, hard)
                )

    def _signal(self, number: signal.Signals) -> bool:
        with suppress(ProcessLookupError):
            if self._process.pid and self._process.is_alive():
                os.kill(self._process.pid, number)
                self._note(number.name)
                return True
        return False

    def _state(self) -> str:
        """As the kernel has it: T if stopped, and Z if ended."""
        try:
            return Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()[0]
        except OSError:
            return "Z"

    def _watch(self) -> None:
        while not self._closing.wait(1):
            with self._turn:
                if (status := self._process.exitcode) is not None:
                    self.exits.append(status)
                    self._note(f"ended by itself with {status}")
                    self._start()

    def _start(self) -> None:
        self._process = launch(self._command, self._settings, self._log())

    def _note(self, text: str) -> None:
        with self._log().open("a") as log:
            print(f"{datetime.now(UTC):%FT%TZ} CHAOS {text}", file=log)

    def _log(self) -> Path:
        return self._folder / f"{self.name}.log"


class Service(Supervised):
    """One of hyeto's commands."""

    def __init__(self, name: str, folder: Path, command: str, settings: Mapping[str, str]) -> None:
        super().__init__(name, folder)
        grpc_port, http_port = self.port(), self.port()
        self.address, self.http = f"127.0.0.1:{grpc_port}", f"127.0.0.1:{http_port}"
        ports = {"HYETO_GRPC_PORT": str(grpc_port), "HYETO_HTTP_PORT": str(http_port)}
        self.running(["hyeto", command], {**settings, **ports})

    def is_ready(self) -> bool:
        return self._get("readyz") is not None

    def partitions(self) -> set[str]:
        """Those that a worker held when it last measured its lag."""
        return {
            sample.labels["partition"]
            for family in text_string_to_metric_families(self._get("metrics") or "")
            for sample in family.samples
            if sample.name == "hyeto_consumer_lag_messages"
        }

    def _get(self, path: str) -> str | None:
        try:
            status, text = http_get(f"http://{self.http}/{path}")
        except (OSError, HTTPException):
            return None
        return text if status == 200 else None
