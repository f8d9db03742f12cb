"""The columns that commands and Python functions both give, with the format of their numbers in a table."""

from collections.abc import Iterable

EVENTS = {
    "station": "",
    "start_time": "",
    "end_time": "",
    "duration_min": "d",
    "depth_mm": ".1f",
    "status": "d",
    "flags": "",
    "verdict": "",
}
DOUBTFUL_EVENTS = {**EVENTS, "peak_um_s": ".1f", "false_mm": ".1f", "reason": ""}
OUTAGES = {"start_time": "", "end_time": "", "cause": ""}
PEAKS = {"variable": "", "time": "", "value": ".3f", "unit": ""}
DESIGN = {
    "variable": "",
    "return_period_years": "g",
    "estimate": ".3f",
    "std": ".3f",
    "design_value": ".3f",
    "unit": "",
}
LOCAL_FIT = {"count": "d", "observed_years": ".2f"}
LIMITS = {"upper_84": ".3f", "upper_97_5": ".3f"}
BOTH_WAYS = {"without_doubtful": ".3f", "with_doubtful": ".3f"}


def both_ways_columns(rows: Iterable[object]) -> dict[str, str]:
    """They are added only to design rain that doubtful events move."""
    moved = any(getattr(row, name, None) is not None for row in rows for name in BOTH_WAYS)
    return BOTH_WAYS if moved else {}
