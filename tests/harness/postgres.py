"""A throwaway PostgreSQL server on loopback."""

import os
import pwd
import shutil
import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest

from tests.harness.ports import free_port


@dataclass(frozen=True)
class Postgres:
    programs: Path
    directory: Path
    port: int
    fsync: bool = False

    def new_database(self) -> str:
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        server = f"postgresql://hyeto@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def start(self) -> None:
        options = (
            f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' "
            f"-c fsync={self.fsync} -c max_connections=200"
        )
        self.run("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", options)

    def stop(self) -> None:
        if (self.directory / "data" / "postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-w", "-D", "data", "-m", "fast")

    def run(self, program: str, *args: str) -> None:
        owner = self.directory.stat()
        # subprocess's own `user` needs a full fork, in which the fork handlers of a busy gRPC can crash.
        as_owner = ["setpriv", f"--reuid={owner.st_uid}", f"--regid={owner.st_gid}", "--clear-groups"]
        done = subprocess.run(
            [*(as_owner if os.geteuid() == 0 else []), self.programs / program, *args],
            cwd=self.directory,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            log = self.directory / "log"
            pytest.fail(f"{program} failed: {done.stderr}{log.read_text() if log.exists() else ''}")


@contextmanager
def postgres(fsync: bool = False) -> Iterator[Postgres]:
    """Without PostgreSQL the test is skipped, or fails where CI is set."""
    programs = _programs()
    if programs is None:
        reason = "PostgreSQL is not installed: no initdb on PATH or in /usr/lib/postgresql"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with tempfile.TemporaryDirectory(prefix="hyeto-postgres-", dir="/tmp") as directory:
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(directory, nobody.pw_uid, nobody.pw_gid)
        server = Postgres(programs, Path(directory), free_port(), fsync)
        server.run("initdb", "-D", "data", "-U", "hyeto", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        try:
            server.start()
            yield server
        finally:
            server.stop()


def _programs() -> Path | None:
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None
