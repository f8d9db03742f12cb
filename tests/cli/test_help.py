"""The help groups commands and options, and its examples work."""

import json
import shlex
import subprocess
import sys
from datetime import UTC, datetime
from glob import glob
from pathlib import Path

import click
import pytest

from hyeto.cli.main import main
from tests.harness.embedded import embedded

ADDRESS = "127.0.0.1:50051"
FILES = {"rain": "demo-2", "other": "demo-1"} | {f"gauges/{n}": f"demo-{n}" for n in range(1, 5)}
RUN_UNTIL_STOPPED = {"serve", "gateway", "worker", "stats", "dashboard", "watch"}
NEED_A_DEAD_LETTER = {"dead-letters show", "dead-letters discard"}
HELP_AND_MODULES = """
import sys
from hyeto.cli.main import main
main(["--help"], standalone_mode=False)
print(*sys.modules)
"""


def commands(group=main, prefix=""):
    """Each command and subcommand by its words, in the order of the help."""
    for name in group.list_commands(click.Context(group)):
        command = group.get_command(click.Context(group), name)
        yield prefix + name, command
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")


COMMANDS = dict(commands())


@pytest.fixture
def folder(tmp_path, tips_file, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tips.csv").write_text(tips_file.read_text().replace("2020-", "2016-"))
    Path("gauges").mkdir()
    Path("sites.csv").write_text(
        "station,region,annual_mm,latitude,longitude\n"
        + "".join(f"demo-{n},denmark,{600 + 20 * n},55.{n},12.5\n" for n in range(1, 5))
    )
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_shows_examples_that_parse(hyeto, folder, monkeypatch, name):
    examples = getattr(COMMANDS[name], "examples", ())
    assert examples, "declare it with `@command(examples=[...])` from hyeto.cli.help"
    shown = hyeto(*name.split(), "--help").stdout
    Path("backup.zip").touch()
    called = []
    for command in COMMANDS.values():
        monkeypatch.setattr(command, "callback", lambda called_as=command, **_: called.append(called_as))
    for example in examples:
        assert f"\n  {example}\n" in shown
        called.clear()
        hyeto(*shlex.split(example)[1:])
        assert example.startswith(f"hyeto {name}")
        assert COMMANDS[name] in called


def test_the_examples_run_in_the_order_of_the_help(hyeto, folder):
    """On the demo network after twelve years, and on files of its rain."""
    with embedded(folder / "hyeto-data", demo=True, clock=lambda: datetime(2017, 1, 1, tzinfo=UTC)) as server:
        for file, station in FILES.items():
            hyeto("events", "--station", station, "--server", server.address, "--output", f"{file}.km2")

        def last_id(*listing):
            return json.loads(hyeto(*listing, "--format", "json").stdout)[-1]["id"]

        ids = {
            "LOAD_ID": lambda: last_id("loads", "--server", server.address),
            "TOKEN_ID": lambda: last_id("tokens", "list", "--data", "hyeto-data"),
            ADDRESS: lambda: server.address,
        }
        # These take away what other examples need: the station's rain, and access without a token.
        last = ("loads withdraw", "tokens")
        for name in sorted(COMMANDS, key=lambda name: [name.startswith(word) for word in last[::-1]]):
            if name not in RUN_UNTIL_STOPPED | NEED_A_DEAD_LETTER:
                for example in COMMANDS[name].examples:
                    words = [ids[word]() if word in ids else word for word in shlex.split(example)[1:]]
                    words = [path for word in words for path in sorted(glob(word)) or [word]]
                    assert hyeto(*words).output, example


def test_the_main_options_come_before_those_for_files_and_servers(hyeto):
    shown = hyeto("design", "--help").stdout
    order = ["Examples:", "Options:", "\n  --return-periods", "Output:", "\n  --unit", "Reading files:"]
    order += ["\n  --timezone", "Connecting to a server:", "\n  --server"]
    assert sorted(order, key=shown.index) == order


def test_a_services_main_options_come_before_its_limits(hyeto):
    shown = hyeto("gateway", "--help").stdout
    order = [
        "\n  --grpc-port",
        "\n  --kafka-brokers",
        "Limits:",
        "\n  --max-sends",
        "Kafka:",
        "\n  --kafka-ca",
    ]
    assert sorted(order, key=shown.index) == order


def test_the_first_help_lists_every_command_and_imports_none():
    *lines, modules = subprocess.check_output(
        [sys.executable, "-c", HELP_AND_MODULES], text=True
    ).splitlines()
    assert {name for name in COMMANDS if " " not in name} <= {line.split()[0] for line in lines if line}
    assert "Estimate design rain:" in lines
    assert [name for name in modules.split() if name.startswith(("hyeto.cli.commands", "numpy"))] == []
