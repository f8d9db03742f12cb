"""A depth or a running total in millimetres as the whole number that a reading holds."""

from hyeto.errors import InputError
from hyeto.rain.readings import MAX_DEPTH_NM, MAX_TOTAL_NM, NM_PER_MM


def depth_nm(depth_mm: float) -> int:
    if not 0 <= depth_mm <= MAX_DEPTH_NM // NM_PER_MM:  # NaN fails this too
        raise InputError(
            f"depth_mm is {str(depth_mm)[:30]}, and must be from 0 to {MAX_DEPTH_NM // NM_PER_MM}; "
            "send a status with a fault where a value is missing"
        )
    return round(depth_mm * NM_PER_MM)


def total_nm(total_mm: float) -> int:
    if not 0 <= total_mm <= MAX_TOTAL_NM // NM_PER_MM:
        raise InputError(
            f"total_mm is {str(total_mm)[:30]}, and must be from 0 to 10^9; "
            "send a status with a fault where a value is missing"
        )
    return round(total_mm * NM_PER_MM)
