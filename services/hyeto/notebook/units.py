"""The values of a Series or a DataArray in millimetres, by the `units` in its `attrs`."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import shown
from hyeto.rain.arrays import Floats

COUNT = "count"
_COUNTS = re.compile(r"1|counts?|tips?|pulses?")
_MM_PER = {
    r"mm|millimet(?:er|re)s?|(?:kg|l) ?(?:/ ?m2|m-2)": 1.0,
    r"in|inch|inches": 25.4,
    r"cm": 10.0,
    r"m|met(?:er|re)s?": 1000.0,
    r"[uµμ]m": 0.001,
}
_SECONDS_IN = {"s|sec|second": 1, "min|minute": 60, "h|hr|hour": 3600, "d|day": 86400}


def without_fill(values: Floats, attrs: Mapping[Any, Any]) -> Floats:
    """xarray leaves these attributes only on values that it has not decoded."""
    if "scale_factor" in attrs or "add_offset" in attrs:
        raise InputError(
            "the values are packed, as their scale_factor shows: decode them with xarray.decode_cf"
        )
    fills = [np.ravel(attrs[name]) for name in ("_FillValue", "missing_value") if name in attrs]
    return np.where(np.isin(values, np.concatenate(fills)), np.nan, values) if fills else values


def as_depths(
    values: Floats, units: str, times: np.ndarray, options: ReadOptions
) -> tuple[Floats, str | None, bool]:
    """The values, their unit (mm, in or `COUNT`), and whether they were the mean intensities of intervals.

    The unit is None if it is not known here, and the options say what it is.
    """
    plain = " ".join(re.sub(r"[*^]", "", units.lower()).translate(str.maketrans("²¹⁻.", "21- ")).split())
    if _COUNTS.fullmatch(plain):
        return values, COUNT, False
    for length, mm in _MM_PER.items():
        if re.fullmatch(length, plain) and mm in (1.0, 25.4):
            return values, "mm" if mm == 1 else "in", False
        for time, seconds in {"": 0, **_SECONDS_IN}.items():
            if re.fullmatch(
                f"(?:{length})" + f"(?:(?: ?/ ?| per )(?:{time})| (?:{time})-1)" * bool(time), plain
            ):
                if options.depth_unit not in (None, "mm") or "count" in (options.shape or ""):
                    raise InputError(
                        f"the attrs give the units {shown(units)}: leave out --depth-unit and --shape"
                    )
                factor = mm * _step_s(times, units, options) / seconds if seconds else mm
                return np.round(values * factor, 6), "mm", bool(seconds)
    if options.depth_unit is None and "count" not in (options.shape or ""):
        raise InputError(
            f"the attrs give the units {shown(units)}, which hyeto does not know: set them to such as mm or "
            "mm/h, or give --depth-unit mm or in if each value is a depth"
        )
    return values, None, False


def _step_s(times: np.ndarray, units: str, options: ReadOptions) -> float:
    if options.shape not in (None, "intervals", "wet-intervals"):
        raise InputError(f"values in {shown(units)} are the intensities of intervals: leave out --shape")
    if options.interval_min:
        return 60.0 * options.interval_min
    steps = np.diff(np.unique(times)) / np.timedelta64(1, "s") if times.dtype.kind == "M" else np.array([])
    if not len(steps) or steps.min() % 60 or (steps % steps.min()).any() or np.median(steps) != steps.min():
        raise InputError(
            f"the values are in {shown(units)}, but their times have no even step of whole minutes: "
            "give --interval-min, or convert them to a depth for each row"
        )
    return float(steps.min())
