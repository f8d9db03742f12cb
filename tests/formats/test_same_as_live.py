"""The same counts give the same record from a table, from JSON lines and from live messages."""

import json

import numpy as np
import pytest

from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, from_us, time_text
from hyeto.rain.readings import NM_PER_MM, Kind, Readings
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station

JUNE_US = 1_590_969_600_000_000
MINUTES = 6 * 1440


def drawn_counts(seed):
    """The times and counts of a gauge in showers, through a logger and a link that misbehave."""
    random = np.random.default_rng(seed)
    rain = np.zeros(MINUTES)
    for start in random.integers(0, MINUTES, 8):
        rain[start : start + random.integers(10, 200)] += random.choice([0.1, 0.3, 1, 3])
    step_min = random.choice([1, 2, 5, 10, 15, 60])
    minute = np.arange(0, MINUTES, step_min)
    counts = random.choice([0, 80, 3000]) + rain.cumsum().astype(np.int64)[minute]
    keep = random.random(len(minute)) >= random.choice([0, 0.05, 0.3])
    if random.random() < 0.3:
        keep[1:] = np.diff(counts) > 0
    if random.random() < 0.5:
        start = random.integers(0, MINUTES)
        keep &= (minute < start) | (minute > start + random.choice([30, 200, 2000]))
    keep[[0, -1]] = True
    minute, counts = minute[keep], counts[keep]
    for fault in random.choice(["zero", "spike", "dip", "restart", "jump"], random.integers(0, 4)):
        at = random.integers(1, len(counts))
        rows = slice(at, at + random.integers(1, 7))
        if fault in ("zero", "spike"):
            counts[rows] = 0 if fault == "zero" else 65_535
        elif fault == "dip":
            counts[rows] -= 3
        else:
            counts[at:] += -counts[at] if fault == "restart" else 20_000
    seconds = random.integers(0, random.choice([1, 3, 40]), len(minute))
    return JUNE_US + minute * MINUTE_US + seconds * 1_000_000, counts.clip(min=0)


def table(name, times, values):
    rows = (
        f"{time_text(from_us(time))},{value}\n" for time, value in zip(times.tolist(), values, strict=True)
    )
    return f"time,{name}\n" + "".join(rows)


def described(record):
    events = [
        (
            event.span,
            event.flags,
            event.verdict,
            event.resolution_min,
            event.intensities_um_s.round(6).tolist(),
        )
        for event in record.events()
    ]
    return events, list(record.outages()), record.observed(), record.warnings()


@pytest.mark.parametrize("seed", [*range(40), 47, 239, 254, 387])
def test_a_table_and_json_lines_give_the_record_of_live_messages(read, seed):
    times, counts = drawn_counts(seed)
    tip_mm = (0.2, 0.1, 0.254)[seed % 3]
    if seed % 2:
        name, field, shape, values = "counter", "counter", "running-count", counts.tolist()
        live = Readings.from_columns(times, Kind.COUNTER, value=counts)
    else:
        name, field, shape = "cumulative rain (mm)", "total_mm", "running-depth"
        values = (counts * tip_mm).round(3).tolist()
        live = Readings.from_columns(times, Kind.TOTAL, value=counts * round(tip_mm * NM_PER_MM))
    lines = (
        json.dumps({"station": "a", "time": time_text(from_us(time)), field: value}) + "\n"
        for time, value in zip(times.tolist(), values, strict=True)
    )
    expected = described(MemoryRecord(Facts(Station("a", tip_mm=tip_mm), live)))
    for [data] in (
        read(table(name, times, values), tip_mm=tip_mm, shape=shape),
        read("".join(lines), tip_mm=tip_mm),
    ):
        assert (described(MemoryRecord(data.facts())), data.warnings) == (expected, ())
