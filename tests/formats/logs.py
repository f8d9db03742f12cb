"""Small logs to write, and what was read from them in a form that can be checked by eye."""

from datetime import datetime, timedelta

from hyeto.rain.minutes import from_us, minute_text, time_text
from hyeto.rain.record import MemoryRecord


def series(header, values, step_min=10, start="2020-06-13 10:00"):
    """Rows at a steady step. A value of None is an absent row."""
    first = datetime.fromisoformat(start)
    rows = (
        f"{first + timedelta(minutes=at * step_min)},{value}\n"
        for at, value in enumerate(values)
        if value is not None
    )
    return f"time,{header}\n" + "".join(rows)


def log(header, values):
    """Rows at the uneven times of tips, from 10:00 on."""
    return f"time,{header}\n" + "".join(
        f"2020-06-13 {10 + at // 60}:{at % 60:02}:{at * 17 % 60:02},{value}\n"
        for at, value in enumerate(values)
    )


def rows(data):
    return [(time_text(from_us(row.time_us)), row.sequence, row.value) for row in data.readings]


def depths(data):
    """The end, minutes and mm of each interval."""
    return [(time_text(from_us(r.time_us))[5:16], r.interval_min, r.value / 10**6) for r in data.readings]


def total_mm(data):
    return round(float(MemoryRecord(data.facts()).measured()[1].sum()), 3)


def told(data):
    """The reader's warnings, and then the record's."""
    return [*data.warnings, *MemoryRecord(data.facts()).warnings()]


def outages(data):
    return [tuple(minute_text(m)[5:16] for m in o.span) for o in MemoryRecord(data.facts()).outages()]
