"""The variables that a partial duration series can be made of."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from hyeto.errors import InputError
from hyeto.rain.minutes import DAY_MIN

MAX_DURATION_MIN = 10 * DAY_MIN
MAX_OUTFLOW_UM_S = 100


class Measure(StrEnum):
    INTENSITY = "intensity"
    EVENT_DEPTH = "event depth"
    DAY_DEPTH = "day depth"
    BASIN = "basin volume"
    OVERFLOW = "overflow volume"


@dataclass(frozen=True)
class Variable:
    name: str
    measure: Measure
    duration_min: int = 0
    outflow_um_s: float = 0.0

    @property
    def unit(self) -> str:
        return "µm/s" if self.measure == Measure.INTENSITY else "mm"


# SVK Skrift 26: its 14 variables, with their thresholds in µm/s or mm.
STANDARD_THRESHOLDS = {
    "i10m": 6.00,
    "i30m": 3.20,
    "i60m": 2.10,
    "i3h": 1.10,
    "i6h": 0.730,
    "i12h": 0.450,
    "i24h": 0.260,
    "i48h": 0.150,
    "dph": 17.2,
    "dpd": 19.4,
    "bv1": 17.0,
    "bv2": 5.40,
    "ov1": 15.0,
    "ov2": 6.80,
}
_OUTFLOWS = {"1": 0.1, "2": 1.0}
_MINUTES = {"m": 1, "h": 60, "d": DAY_MIN}


def intensity(duration_min: int) -> Variable:
    """The mean intensity over a duration, under its one name: i60m, i3h, i48h, i3d."""
    if not 1 <= duration_min <= MAX_DURATION_MIN:
        raise InputError(f"a duration of {duration_min} minutes is outside 1 minute to 10 days")
    if duration_min > 2 * DAY_MIN and duration_min % DAY_MIN == 0:
        name = f"i{duration_min // DAY_MIN}d"
    elif duration_min > 60 and duration_min % 60 == 0:
        name = f"i{duration_min // 60}h"
    else:
        name = f"i{duration_min}m"
    return Variable(name, Measure.INTENSITY, duration_min=duration_min)


@lru_cache(maxsize=128)
def parse_variable(text: str) -> Variable:
    """One of the 14, any other duration (i5m, i2h, i5d), or any other outflow in µm/s (bv@0.5, ov@2)."""
    name = text.strip().lower()
    if name in ("dph", "dpd"):
        return Variable(name, Measure.EVENT_DEPTH if name == "dph" else Measure.DAY_DEPTH)
    if match := re.fullmatch(r"i([0-9]{1,6})([mhd])", name):
        return intensity(int(match[1]) * _MINUTES[match[2]])
    if match := re.fullmatch(r"(bv|ov)(?:([12])|@([0-9]*\.?[0-9]+))", name):
        outflow = _OUTFLOWS[match[2]] if match[2] else float(match[3])
        if not 0.001 <= outflow <= MAX_OUTFLOW_UM_S:
            raise InputError(f"{name}: the outflow must be from 0.001 to {MAX_OUTFLOW_UM_S} µm/s")
        suffix = next((key for key, value in _OUTFLOWS.items() if value == outflow), f"@{outflow:g}")
        measure = Measure.BASIN if match[1] == "bv" else Measure.OVERFLOW
        return Variable(match[1] + suffix, measure, outflow_um_s=outflow)
    raise InputError(
        f"unknown variable {text[:40]!r}: use {', '.join(STANDARD_THRESHOLDS)}, "
        "a duration such as i5m, i2h or i5d, or an outflow in µm/s such as bv@0.5 or ov@2"
    )


STANDARD = tuple(parse_variable(name) for name in STANDARD_THRESHOLDS)
