"""Each tutorial is run from its own page, and prints what the page shows. `...` stands for any text."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.harness.ports import free_port
from tests.harness.processes import hyeto_process

ROOT = Path(__file__).resolve().parents[2]
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(autouse=True)
def readers_terminal(tmp_path, monkeypatch):
    """A folder like the checkout, with the virtual environment activated."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in [name for name in os.environ if name.startswith("HYETO_")]:
        monkeypatch.delenv(name)


def follow(page):
    """Returns the number of steps that were run. The server gets free ports in place of its usual ones."""
    ports = {"HYETO_GRPC_PORT": str(free_port()), "HYETO_HTTP_PORT": str(free_port())}
    page = page.replace(":50051", f":{ports['HYETO_GRPC_PORT']}").replace(
        ":8080", f":{ports['HYETO_HTTP_PORT']}"
    )
    steps, names = 0, {}
    with ExitStack() as servers:
        for language, block in BLOCK.findall(page):
            assert language in ("console", "pycon"), f"this block would not be run:\n{block}"
            if language == "pycon":
                steps += run_python(block, names)
                continue
            assert block.startswith("$ "), f"this block starts with no command:\n{block}"
            for command, shown in COMMAND.findall(block):
                steps += 1
                if command.startswith("hyeto serve"):
                    servers.enter_context(hyeto_process(*shlex.split(command)[1:], env=ports))
                else:
                    run_command(command, shown)
    return steps


def run_command(command, shown):
    done = subprocess.run(["bash", "-c", f"exec 2>&1; {command}"], capture_output=True, encoding="utf-8")
    report = f"$ {command}\n{done.stdout}\nThe page shows:\n{shown}"
    assert done.returncode == 0, report
    assert doctest.OutputChecker().check_output(shown, done.stdout, LOOSELY), report


def run_python(block, names):
    session, report = doctest.DocTestParser().get_doctest(block, names, "tutorial", None, 0), []
    result = doctest.DocTestRunner(verbose=False, optionflags=LOOSELY).run(
        session, out=report.append, clear_globs=False
    )
    assert not result.failed, "".join(report)
    names.update(session.globs)
    return result.attempted


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_prints_what_it_shows(page):
    assert follow(page.read_text(encoding="utf-8")) >= 5


@pytest.mark.parametrize(
    "block",
    ["console\n$ echo 1\n2", "console\n$ echo 1", "console\n$ false", "pycon\n>>> 1\n2", "sh\necho 1"],
)
def test_a_wrong_page_fails(block):
    with pytest.raises(AssertionError):
        follow(f"```{block}\n```\n")
