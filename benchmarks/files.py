"""Design rain from a file: hyeto side by side with pyextremes and idf-analysis.

The scripts in peers/ run in processes of their own, the peers' in `.venv-bench`. Every side counts all the
file's events (policy `all`), since the peers know no flags.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.table import Row
from hyeto.formats.exports.km2_writer import km2_text
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import to_minute
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.simulator.demo import FIRST_TIME, demo_readings, demo_stations
from hyeto.simulator.weather import YEAR_LENGTH_MIN

YEARS = 18
BOOTSTRAP_SAMPLES = 1000
# A bootstrap that is stopped gives a lower bound of the ratio, and keeps the whole run within minutes.
BOOTSTRAP_LIMIT_S = 120

_SCRIPTS = Path(__file__).parent / "peers"
_PEER_PYTHON = Path(__file__).parents[1] / ".venv-bench" / "bin" / "python"
_HYETO = (sys.executable, _SCRIPTS / "with_hyeto.py")
_PYEXTREMES = (_PEER_PYTHON, _SCRIPTS / "with_pyextremes.py")
_IDF_ANALYSIS = (_PEER_PYTHON, _SCRIPTS / "with_idf_analysis.py")
_STOPWATCH = (sys.executable, _SCRIPTS / "stopwatch.py")
_LIMIT_S = 600

Peaks = list[list[float]]  # in µm/s, for each duration


@dataclass(frozen=True)
class Cost:
    """The median of several runs."""

    wall_s: float
    cpu_s: float

    @classmethod
    def of(cls, runs: list[Any]) -> "Cost":
        return cls(median(run["wall_s"] for run in runs), median(run["cpu_s"] for run in runs))

    def __str__(self) -> str:
        return f"{self.wall_s:.3g} s ({self.cpu_s:.3g} s CPU)"


def measure(km2: Path | None, quick: bool) -> list[Row]:
    """On one station's KM2 file, or on simulated rain. A quick run has fewer repeats and samples."""
    if not _PEER_PYTHON.exists():
        raise RuntimeError(f"{_PEER_PYTHON} is missing: `make bench` installs the peers there")
    repeats = 1 if quick else 5
    with tempfile.TemporaryDirectory() as folder:
        km2 = km2 or simulated_km2(Path(folder) / "simulated.km2")
        # The rows in memory come first, so that the whole processes find their bytecode compiled.
        in_memory = _in_memory(km2, repeats)
        return [*_whole_process(km2, repeats), *in_memory, _intervals(km2, repeats, quick)]


def simulated_km2(path: Path) -> Path:
    """The first years of the first demo gauge."""
    station = demo_stations()[0]
    end_min = to_minute(FIRST_TIME) + YEARS * YEAR_LENGTH_MIN
    record = MemoryRecord(Facts(station, Readings.merge(list(demo_readings(station, None, end_min)))))
    path.write_text(km2_text(station.id, record.events()))
    return path


def _whole_process(km2: Path, repeats: int) -> list[Row]:
    command = (sys.executable, "-m", "hyeto", "design", km2, "--policy", "all")
    _run(*_STOPWATCH, *command)
    ours, theirs = [], []
    for _ in range(repeats):
        ours += _run(*_STOPWATCH, *command)
        theirs += _run(*_STOPWATCH, *_PYEXTREMES, km2)
    our_mb, their_mb = (median(run["result"] for run in runs) for runs in (ours, theirs))
    work = "KM2 file to the table of 14 variables, whole process"
    return [
        _faster(work, Cost.of(ours), "pyextremes script, 8 durations", Cost.of(theirs), 4),
        Row(
            "The same, peak memory",
            f"{our_mb:.0f} MB, {our_mb / their_mb:.2f} of it",
            f"pyextremes script: {their_mb:.0f} MB",
            "at most half",
            our_mb <= their_mb / 2,
        ),
    ]


def _in_memory(km2: Path, repeats: int) -> list[Row]:
    *ours, our_peaks = _run(*_HYETO, km2, repeats)
    rows = []
    for name, runs, factor in (
        ("pyextremes", _run(*_PYEXTREMES, km2, repeats, 0), 10),
        ("idf-analysis", _run(*_IDF_ANALYSIS, km2, 1), 100),
    ):
        peer = f"{name}, {_agreement(our_peaks, runs[0]['result'])}"
        rows.append(_faster("8 durations, data in memory", Cost.of(ours), peer, Cost.of(runs), factor))
    return rows


def _intervals(km2: Path, repeats: int, quick: bool) -> Row:
    # A process for each run, since a second one in the same process would find the draws cached.
    ours = Cost.of([_run(*_HYETO, km2, 1, "intervals")[0] for _ in range(repeats)])
    samples = BOOTSTRAP_SAMPLES // 50 if quick else BOOTSTRAP_SAMPLES
    work, peer = "8 durations with calibrated intervals", f"pyextremes, {samples:,} samples"
    # The target shrinks with the samples, so a quick run says only roughly whether it holds.
    factor = 100 * samples / BOOTSTRAP_SAMPLES
    try:
        theirs = _run(*_PYEXTREMES, km2, 1, samples, limit_s=BOOTSTRAP_LIMIT_S)
    except subprocess.TimeoutExpired:
        # Less the time of its whole plain script, which is more than it needs to start and read.
        spent_s = BOOTSTRAP_LIMIT_S - Cost.of(_run(*_STOPWATCH, *_PYEXTREMES, km2)).wall_s
        ratio = spent_s / ours.wall_s
        return Row(
            work,
            f"{ours}, more than {ratio:,.0f} times as fast",
            f"{peer}: stopped after {spent_s:.0f} s",
            f"at least {factor:g} times",
            ratio >= factor,
        )
    return _faster(work, ours, peer, Cost.of(theirs), factor)


def _faster(work: str, ours: Cost, peer: str, theirs: Cost, factor: float) -> Row:
    ratio = theirs.wall_s / ours.wall_s
    times = f"{ratio:.1f}" if ratio < 100 else f"{ratio:,.0f}"
    target = f"at least {factor:g} times"
    return Row(work, f"{ours}, {times} times as fast", f"{peer}: {theirs}", target, ratio >= factor)


def _agreement(ours: Peaks, theirs: Peaks) -> str:
    """How many peaks have the same value on both sides, each counted once."""
    same = 0
    for our_values, their_values in zip(ours, theirs, strict=True):
        left = list(their_values)
        for value in our_values:
            if equal := [other for other in left if abs(other - value) < 1e-6]:
                left.remove(equal[0])
                same += 1
    return f"whose {sum(map(len, theirs))} peaks include {same} of hyeto's {sum(map(len, ours))}"


def _run(*command: object, limit_s: float = _LIMIT_S) -> list[Any]:
    """The lines of JSON that a script prints. If it is given up, so are the workers that it started."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    words = list(map(str, command))
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment, process_group=0
    ) as process:
        try:
            output, errors = process.communicate(timeout=limit_s)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{errors[-2000:]}")
    return [json.loads(line) for line in output.splitlines()]
