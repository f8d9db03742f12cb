"""A process's memory and CPU time, from Linux's /proc."""

import os
import re
from contextlib import suppress
from pathlib import Path


def memory_mb(pid: int) -> float:
    return _status_mb(pid, "VmRSS")


def peak_memory_mb(pid: int) -> float:
    return _status_mb(pid, "VmHWM")


def cpu_s(pid: int) -> float:
    """With that of its children, which is where PostgreSQL works."""
    ticks = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(FileNotFoundError, ProcessLookupError):
            fields = stat.read_text().rpartition(")")[2].split()
            if pid in (int(stat.parent.name), int(fields[1])):
                ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def _status_mb(pid: int, field: str) -> float:
    (kib,) = re.findall(rf"^{field}:\s+(\d+) kB", Path(f"/proc/{pid}/status").read_text(), re.MULTILINE)
    return int(kib) * 1024 / 1e6
