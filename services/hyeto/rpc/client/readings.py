"""Readings as a gauge's program makes them."""

from datetime import datetime

from hyeto.errors import InputError
from hyeto.rain.depths import depth_nm, total_nm
from hyeto.rain.minutes import to_us
from hyeto.rain.readings import Kind, Reading


def tips(time: datetime, count: int = 1, *, heater: bool = False, sequence: int = 0) -> Reading:
    """Tips at a time. Two readings with one time count twice only if their sequences differ."""
    return Reading(_time_us(time), Kind.TIPS, sequence, count, heater=heater)


def status(time: datetime, *, fault: bool = False, heater: bool = False) -> Reading:
    """The gauge's state in the interval that ends at a time."""
    return Reading(_time_us(time), Kind.STATUS, fault=fault, heater=heater)


def counter(time: datetime, count: int) -> Reading:
    """A running count of tips."""
    return Reading(_time_us(time), Kind.COUNTER, value=count)


def total(time: datetime, total_mm: float) -> Reading:
    """A running total of rain, which may start anew, as at midnight."""
    return Reading(_time_us(time), Kind.TOTAL, value=total_nm(total_mm))


def depth(time: datetime, depth_mm: float, interval_min: int = 0, *, sequence: int = 0) -> Reading:
    """Rain that fell evenly in the minutes that end at a time or, with no interval, at that time."""
    return Reading(_time_us(time), Kind.DEPTH, sequence, depth_nm(depth_mm), interval_min=interval_min)


def _time_us(time: datetime) -> int:
    if time.tzinfo is None:
        raise InputError(f"the time {time.isoformat()} needs a time zone")
    return to_us(time)
