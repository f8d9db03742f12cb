"""One clock for hyeto and its peers. As a script, it runs a command and prints what that cost."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from resource import RUSAGE_CHILDREN, getrusage


def print_timed(work: Callable[[], object], repeats: int) -> None:
    """One line of JSON for each run. The processor time includes that of the workers that it starts."""
    for _ in range(repeats):
        wall_s, cpu_s = time.perf_counter(), _cpu_s()
        result = work()
        print(
            json.dumps({"wall_s": time.perf_counter() - wall_s, "cpu_s": _cpu_s() - cpu_s, "result": result})
        )


def _cpu_s() -> float:
    children = getrusage(RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _peak_mb(command: list[str]) -> float:
    """A child's peak is at least its parent's, which is why this small process starts the command."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(child.returncode)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":
    print_timed(lambda: _peak_mb(sys.argv[1:]), 1)
