"""Starts child processes, each a fork of one that has imported hyeto, since imports are most of a start."""

import multiprocessing
import os
import tempfile
from collections.abc import Mapping, Sequence
from multiprocessing.process import BaseProcess
from pathlib import Path

from hyeto.cli.main import main

_FORKS = multiprocessing.get_context("forkserver")
_IMPORTED = [
    *(__name__, "hyeto.cli.commands.services", "hyeto.server.worker.main"),
    *("hyeto.server.processes.gateway", "hyeto.server.processes.serve", "hyeto.server.processes.stats"),
    *("faust.transport.drivers.aiokafka", "scipy.spatial", "sqlalchemy.dialects.postgresql.psycopg"),
]


def launch(command: Sequence[str], settings: Mapping[str, str], log: Path) -> BaseProcess:
    """`command` starts with "hyeto", or with the path of a program. Temporary files go beside the log."""
    _FORKS.set_forkserver_preload(_IMPORTED)
    process = _FORKS.Process(target=_become, args=(list(command), settings, log), daemon=True)
    process.start()
    return process


def _become(command: list[str], settings: Mapping[str, str], log: Path) -> None:
    # The developer's own HYETO_* variables may name a real database.
    for name in [name for name in os.environ if name.startswith("HYETO_")]:
        del os.environ[name]
    os.environ.update(settings)
    tempfile.tempdir = str(log.parent)
    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    if command[0] == "hyeto":
        main(command[1:])
    else:
        os.execv(command[0], command)
