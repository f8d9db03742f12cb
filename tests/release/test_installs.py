"""hyeto as a user installs it: in a new environment, with the newest dependencies that it allows."""

import csv
import re
import shutil
import sys
import zipfile
from contextlib import ExitStack

import pytest

from tests.harness.kafka import broker_environment, kafka
from tests.harness.processes import http_get, hyeto_process, wait_until
from tests.harness.topics import lag
from tests.release.programs import ROOT, run

EXEC = "import os, sys; os.execv(sys.argv[1], sys.argv[1:])"
IMPORT_ALL = """
import importlib, pkgutil, hyeto
for module in pkgutil.walk_packages(hyeto.__path__, "hyeto."):
    if module.name not in ("hyeto.__main__", "hyeto.store.migrations.env"):  # these run when imported
        print(importlib.import_module(module.name).__file__)
"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A new repository of all that git would commit here, so that uncommitted work is tested too."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    folder = tmp_path_factory.mktemp("repository")
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).stdout
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "--force", "."), ("commit", "-m", "Copy the checkout")):
        run("git", *author, *command, cwd=folder, GIT_CONFIG_GLOBAL="/dev/null")
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    """uv builds the source archive, and the wheel from that."""
    folder = tmp_path_factory.mktemp("dist")
    run("uv", "build", "--python", sys.executable, "--out-dir", folder, cwd=repository)
    [built] = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, repository, tmp_path_factory):
    """A new environment. No lock file is given, since a user's pip has none."""
    wanted = request.getfixturevalue("wheel") if request.param == "wheel" else f"git+{repository.as_uri()}"
    folder = tmp_path_factory.mktemp("installed")
    run("uv", "venv", "--python", sys.executable, "env", cwd=folder)
    run("uv", "pip", "install", "--python", folder / "env/bin/python", "--upgrade", wanted, cwd=folder)
    return folder / "env"


@pytest.fixture(scope="module")
def demo_data(tmp_path_factory):
    """Shared, since simulating the years is the slow part: the second install goes on from the first."""
    return tmp_path_factory.mktemp("data")


def test_the_wheel_holds_the_whole_package_and_nothing_else(repository, wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == set(run("git", "ls-files", cwd=repository / "services").stdout.splitlines())


def test_a_reading_goes_through_the_installed_gateway_worker_and_stats(
    installed, postgres_url, tips_file, tmp_path, monkeypatch
):
    hyeto = installed / "bin/hyeto"
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with kafka() as broker, ExitStack() as stack:
        environment = {**broker_environment(broker), "HYETO_DATABASE_URL": postgres_url}
        services = gateway, _, stats = [
            stack.enter_context(hyeto_process(name, env=environment, program=("-c", EXEC, str(hyeto))))
            for name in ("gateway", "worker", "stats")
        ]
        servers = ("--server", gateway.address, "--stats-server", stats.address)
        run(hyeto, "send", tips_file, *servers, cwd=tmp_path)
        wait_until(lambda: lag(broker) == 0, "the worker to store the readings")
        query = ("events", "--station", "garden", "--server", stats.address, "--format", "csv")
        events = csv.DictReader(run(hyeto, *query, cwd=tmp_path).stdout.splitlines())
        assert [float(event["depth_mm"]) for event in events] == [0.6, 2.6, 4.8]
    assert [service.process.returncode for service in services] == [0, 0, 0]


def test_an_install_serves_the_demo(installed, demo_data, tmp_path, monkeypatch):
    python, hyeto = installed / "bin/python", installed / "bin/hyeto"
    modules = run(python, "-c", IMPORT_ALL, cwd=tmp_path).stdout.splitlines()
    assert {file.startswith(str(installed)) for file in modules} == {True}

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with hyeto_process("serve", "--demo", "--data", demo_data, program=("-c", EXEC, str(hyeto))) as server:
        query = "design --station demo-1 --variables i10m --return-periods 1,10 --format csv"
        answer = run(hyeto, *query.split(), "--server", server.address, cwd=tmp_path).stdout
        yearly, rare = (float(row["estimate"]) for row in csv.DictReader(answer.splitlines()))
        assert 0 < yearly < rare

        status, page = http_get(f"{server.http_url}/")
        assert status == 200
        assert 'data-station="demo-1"' in page
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert {http_get(server.http_url + path)[0] for path in assets} == {200}
    assert server.process.returncode == 0

    # The regional model is a data file, and these two libraries are imported only when they are used.
    storm = "storm --annual-mm 640 --region denmark --return-period 10 --duration 240 --step 5"
    run(hyeto, *storm.split(), "--plot", "storm.png", "--format", "xlsx", "-o", "storm.xlsx", cwd=tmp_path)
    assert (tmp_path / "storm.png").read_bytes().startswith(b"\x89PNG")
    assert zipfile.is_zipfile(tmp_path / "storm.xlsx")
