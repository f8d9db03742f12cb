"""The example in Node, copied out of the checkout with the protos and nothing else."""

import csv
import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest

import hyeto
from hyeto.client import Client, EventsQuery
from tests.harness.embedded import embedded
from tests.release.programs import ROOT, run

EXAMPLE = ROOT / "examples/node"
FIRST = datetime(2020, 1, 1, 12, 0, 30, tzinfo=UTC)
# Sixty showers, of more tips than one batch holds. The first tip of each comes twice.
TIPS = [
    FIRST + timedelta(days=20 * shower, seconds=max(tip, 0) * (13 + shower * 7 % 23))
    for shower in range(60)
    for tip in range(-1, 60 + shower * shower % 71)
]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    shutil.copytree(ROOT / "protos", folder / "protos")
    copy = shutil.copytree(EXAMPLE, folder / "examples/node", ignore=shutil.ignore_patterns("node_modules"))
    run("npm", "ci", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund", cwd=copy)
    return copy


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("data"), require_tokens=True) as running:
        yield running


@pytest.fixture
def send(example, server, tmp_path):
    def send(station, lines, status=0, roles=("send", "read")):
        file, token = tmp_path / "tips.txt", server.token("node", *roles)
        file.write_text("".join(f"{line}\n" for line in lines))
        command = ("client.js", server.address, station, file)
        return run("node", *command, cwd=example, status=status, HYETO_TOKEN=token)

    return send


@pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")
def test_it_sends_tips_and_gets_the_design_rain_that_python_gives(send, server):
    lines = [f"{time:%Y-%m-%dT%H:%M:%SZ}" for time in TIPS]
    assert len(set(lines)) > 5000
    done = send("roof", lines)

    expected = hyeto.design_rain(TIPS, ["i10m", "i60m"], [1, 10])
    assert len(expected) == 4
    assert list(csv.reader(done.stdout.splitlines()))[1:] == [
        [row["variable"], f"{row['return_period_years']:g}", f"{row['estimate']:.3f}", "µm/s"]
        for row in expected
    ]
    assert "warning: T = 10 lies beyond" in done.stderr

    assert send("roof", lines).stdout == done.stdout
    with Client(server.address, token=server.token("test", "read")) as client:
        events = client.ask("roof", EventsQuery()).rows
    assert sum(event.depth_mm for event in events) == pytest.approx(0.2 * len(TIPS))


@pytest.mark.parametrize(
    ("line", "roles", "message"),
    [
        ("2024-05-01T10:00:30Z", ("send", "read"), "FAILED_PRECONDITION: station yard gives no design rain"),
        ("2024-05-01T10:00:30Z", ("read",), "PERMISSION_DENIED"),
        ("2024-05-01 10:00:30", ("send", "read"), "line 1: write a time as"),
        ("2024-02-31T10:00:30Z", ("send", "read"), "line 1: write a time as"),
    ],
)
def test_a_fault_ends_it_with_one_line(send, line, roles, message):
    [error] = send("yard", [line], status=1, roles=roles).stderr.splitlines()
    assert message in error


def test_the_lock_file_names_no_registry():
    packages = json.loads((EXAMPLE / "package-lock.json").read_text())["packages"]
    del packages[""]
    assert {("integrity" in package, "resolved" in package) for package in packages.values()} == {
        (True, False)
    }
