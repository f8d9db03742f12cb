"""Times, amounts and addresses as the pages write them. These are the templates' filters."""

import math
import re
from datetime import datetime
from urllib.parse import quote

from hyeto.rain.minutes import DAY_MIN, from_minute
from hyeto.rain.outages import Cause

CAUSES = {
    Cause.PLANNED: "planned shutdown",
    Cause.MANUAL: "entered by hand",
    Cause.FAULT: "reported fault",
    Cause.MISSING_DATA: "missing data",
    Cause.MISSING_STATUS: "no status",
}


def when(time: datetime | int) -> str:
    """A time, or a minute, in UTC."""
    return f"{from_minute(time) if isinstance(time, int) else time:%Y-%m-%d %H:%M}"


def duration(minutes: float) -> str:
    days, rest = divmod(int(minutes), DAY_MIN)
    hours, rest = divmod(rest, 60)
    if days:
        return f"{days:,} d {hours} h" if hours and days < 10 else f"{days:,} d"
    if hours:
        return f"{hours} h {rest} min" if rest else f"{hours} h"
    return f"{rest} min"


def ago(time: datetime | None, now: datetime) -> str:
    if time is None:
        return "never"
    minutes = (now - time).total_seconds() / 60
    return "just now" if minutes < 1 else f"{duration(minutes)} ago"


def percent(value: float | None) -> str:
    """Rounded down, so that only a gauge that missed nothing shows 100."""
    return "–" if value is None else f"{math.floor(value * 10 + 1e-9) / 10:.1f} %"


def figure(value: float) -> str:
    """Three significant digits, and never an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{value:.{max(2 - math.floor(math.log10(abs(rounded))), 0) if rounded else 0}f}"


def sentence(text: str) -> str:
    """An error as a sentence. A name at its start, such as i10m, keeps its case."""
    text = text[:1].upper() + text[1:] if text.partition(" ")[0].isalpha() else text
    return text if text.endswith((".", "?")) else f"{text}."


def plain_name(name: str) -> str:
    """A file name that is safe in a header, on any disk and in a model's input."""
    return re.sub(r"[^A-Za-z0-9._-]", "_", name)


def station_path(station: str) -> str:
    return f"/stations/{quote(station, safe='')}"


def case_path(station: str, start_min: int) -> str:
    return f"/review/{quote(station, safe='')}/{from_minute(start_min):%Y-%m-%dT%H:%MZ}"
