"""Runs hyeto's own commands as processes."""

import os
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.harness.ports import free_port

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_HYETO = ("-m", "hyeto")


def wait_until(condition: Callable[[], object], what: str, timeout_s: float = 180) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            pytest.fail(f"waited {timeout_s:g} s for {what}")
        time.sleep(0.1)


def http_get(url: str, token: str = "") -> tuple[int, str]:
    request = urllib.request.Request(url, headers={"Authorization": f"Bearer {token}"} if token else {})
    try:
        with _DIRECT.open(request, timeout=30) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()


@dataclass(frozen=True)
class HyetoProcess:
    address: str
    http_url: str
    process: subprocess.Popen[bytes]
    log_path: Path
    environment: Mapping[str, str]

    @property
    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    def status(self, path: str) -> int | None:
        """The HTTP status, or None if nothing listens."""
        try:
            return http_get(self.http_url + path)[0]
        except OSError:
            return None

    def samples(self, name: str, **labels: str) -> list[float]:
        """Those that have this name and these labels, read with the process's HYETO_TOKEN if it has one."""
        status, text = http_get(f"{self.http_url}/metrics", self.environment.get("HYETO_TOKEN", ""))
        assert status == 200, text
        samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
        return [s.value for s in samples if s.name == name and labels.items() <= s.labels.items()]

    def metric(self, name: str, **labels: str) -> float:
        return sum(self.samples(name, **labels))

    def wait_for(self, path: str = "/readyz", status: int = 200, timeout_s: float = 180) -> None:
        def ended() -> bool:
            return self.process.poll() is not None

        wait_until(lambda: ended() or self.status(path) == status, f"{path} to give {status}", timeout_s)
        assert not ended(), f"it ended with {self.process.returncode}:\n{self.log}"


@contextmanager
def hyeto_process(
    *args: object, env: Mapping[str, str] | None = None, wait: bool = True, program: Sequence[str] = _HYETO
) -> Iterator[HyetoProcess]:
    """Starts a service on free ports, unless `env` names them. `program` is what Python runs."""
    ports = {"HYETO_GRPC_PORT": str(free_port()), "HYETO_HTTP_PORT": str(free_port())}
    settings = _environment({**ports, **(env or {})})
    with tempfile.NamedTemporaryFile(prefix="hyeto-", suffix=".log") as log:
        process = subprocess.Popen(
            _command(args, program),
            env=settings,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        service = HyetoProcess(
            f"127.0.0.1:{settings['HYETO_GRPC_PORT']}",
            f"http://127.0.0.1:{settings['HYETO_HTTP_PORT']}",
            process,
            Path(log.name),
            settings,
        )
        try:
            if wait:
                service.wait_for()
            yield service
        finally:
            process.terminate()
            try:
                process.wait(timeout=15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            print(f"--- hyeto {args[0]}\n{service.log}", file=sys.stderr)  # shown when a test fails


def run_hyeto(*args: object, env: Mapping[str, str] | None = None) -> subprocess.CompletedProcess[str]:
    """Runs a command to its end."""
    return subprocess.run(
        _command(args), env=_environment(env or {}), capture_output=True, text=True, timeout=300, check=False
    )


def _command(args: tuple[object, ...], program: Sequence[str] = _HYETO) -> list[str]:
    return [sys.executable, *program, *map(str, args)]


def _environment(settings: Mapping[str, str]) -> dict[str, str]:
    """Without the developer's own HYETO_* variables, which may name a real database."""
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith("HYETO_")},
        **settings,
    }
