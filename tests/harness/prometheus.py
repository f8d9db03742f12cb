"""A throwaway Prometheus on loopback, with the rules that hyeto ships."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

import pytest

from tests.harness.ports import free_port
from tests.harness.processes import http_get, wait_until

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"


@dataclass(frozen=True)
class Prometheus:
    url: str

    def query(self, expression: str) -> list[dict]:
        """The series of an instant query. Fails if Prometheus does not accept it."""
        return self._get(f"query?{urlencode({'query': expression})}")["result"]

    def firing(self, alert: str) -> list[dict[str, str]]:
        """The labels of each alert of that name that fires now."""
        alerts = self._get("alerts")["alerts"]
        return [a["labels"] for a in alerts if a["state"] == "firing" and a["labels"]["alertname"] == alert]

    def wait_for(self, alert: str, *, firing: bool = True, **labels: str) -> None:
        """Until an alert with these labels fires, or until none does."""
        wait_until(
            lambda: any(labels.items() <= found.items() for found in self.firing(alert)) == firing,
            f"{alert}{labels} to {'fire' if firing else 'end'}",
            timeout_s=90,
        )

    def _get(self, path: str) -> dict:
        status, body = http_get(f"{self.url}/api/v1/{path}")
        assert status == 200, f"{path}: {body}"
        return json.loads(body)["data"]


def program(name: str) -> str:
    """Without Prometheus the test is skipped, or fails where CI is set."""
    if found := shutil.which(name):
        return found
    reason = f"Prometheus is not installed: no {name} on PATH"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@contextmanager
def prometheus(
    targets: Mapping[str, Sequence[str]], interval_s: int = 2, token: str = ""
) -> Iterator[Prometheus]:
    """`targets` gives each job's host:port, as in {"serve": ["127.0.0.1:8080"]}."""
    # A scrape may not take longer than its interval, and one that does counts as a service that is down.
    config = {
        "global": {"scrape_interval": f"{interval_s}s", "evaluation_interval": "500ms"},
        "rule_files": [str(DEPLOY / "alerts.yml")],
        "scrape_configs": [
            {"job_name": job, "static_configs": [{"targets": list(addresses)}]}
            | ({"authorization": {"credentials": token}} if token else {})
            for job, addresses in targets.items()
        ],
    }
    executable, address = program("prometheus"), f"127.0.0.1:{free_port()}"
    with tempfile.TemporaryDirectory(prefix="hyeto-prometheus-") as directory:
        Path(directory, "prometheus.yml").write_text(json.dumps(config))
        options = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--log.level=warn"]
        process = subprocess.Popen([executable, *options, f"--web.listen-address={address}"], cwd=directory)

        def ready() -> bool:
            assert process.poll() is None, "Prometheus ended"
            try:
                return http_get(f"http://{address}/-/ready")[0] == 200
            except OSError:
                return False

        try:
            wait_until(ready, "Prometheus to start")
            yield Prometheus(f"http://{address}")
        finally:
            process.kill()
            process.wait()
