"""Runs the tools that a packager or a user would."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BASELINE = Path(__file__).resolve().with_name("baseline")


def program(name: str) -> str:
    """This environment's own, or else the one on PATH. Without it the test is skipped, or fails in CI."""
    found = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    if found is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{name} is not installed")
    return found


def run(name: str | Path, *args: object, cwd: Path, status: int = 0, **variables: str):
    """Without the variables that would lead it to the developer's own server, sources or repository."""
    own = ("HYETO_", "PYTHONPATH", "GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
    done = subprocess.run(
        [name if isinstance(name, Path) else program(name), *map(str, args)],
        cwd=cwd,
        env={key: value for key, value in os.environ.items() if not key.startswith(own)} | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == status, f"{done.args} ended with {done.returncode}:\n{done.stdout}{done.stderr}"
    return done
