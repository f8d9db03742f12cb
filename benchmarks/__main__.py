"""python -m benchmarks [--km2 FILE] [--only NAME]... [--quick]

The table goes to standard output, and progress and further figures to standard error.
"""

import argparse
import importlib
import os
import platform
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.table import Row, markdown, note

# Each is a module with `measure(km2, quick)`, and has this many seconds: over twice what two slow cores need.
LIMITS_S = {"files": 600, "backfill": 300, "live": 120, "fleet": 600, "query": 120, "scaling": 400}


def rows_of(name: str, km2: Path | None, quick: bool) -> list[Row]:
    """A benchmark that fails or hangs keeps the rows that it gave, and adds one that says so."""
    rows: list[Row] = []
    try:
        with _time_limit(LIMITS_S[name]):
            for row in importlib.import_module(f"benchmarks.{name}").measure(km2, quick):
                rows.append(row)
                note(markdown([row]).splitlines()[-1])
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # the test servers report with pytest's outcomes, which are no Exceptions
        traceback.print_exc()
        rows.append(Row(name, f"not measured: {type(error).__name__}: {error}"[:300], "", "", False))
    return rows


class OutOfTime(BaseException):
    """No OSError, unlike TimeoutError, so that no loop that waits for a server takes it for a refusal."""


@contextmanager
def _time_limit(seconds: int) -> Iterator[None]:
    def expire(*_: object) -> None:
        raise OutOfTime(f"it took more than {seconds} s")

    before = signal.signal(signal.SIGALRM, expire)
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure hyeto against its targets.")
    parser.add_argument("--km2", type=Path, metavar="FILE", help="use this file's rain, not simulated rain")
    parser.add_argument("--only", action="append", choices=LIMITS_S, help="run this part; may be repeated")
    parser.add_argument("--quick", action="store_true", help="small sizes, which prove no target")
    options = parser.parse_args(arguments)
    if options.km2 and not options.km2.is_file():
        parser.error(f"{options.km2} is not a file")

    load = os.getloadavg()[0]
    rows: list[Row] = []
    for name in options.only or LIMITS_S:
        start_s = time.monotonic()
        rows += rows_of(name, options.km2, options.quick)
        note(f"{name} took {time.monotonic() - start_s:.0f} s")
    print(
        f"{'Quick sizes, which prove no target. ' * options.quick}"
        f"Rain: {options.km2.name if options.km2 else 'simulated'}. {os.cpu_count()} cores, "
        f"{platform.machine()}, Python {platform.python_version()}, load average {load:.1f} at the start.\n"
    )
    print(markdown(rows))
    return 0 if all(row.holds for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
