"""Dates to day numbers, and whether the day, the month or the year comes first."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from hyeto.formats.remarks import Remarks
from hyeto.rain.arrays import Ints, run_starts

_CENTURY_PIVOT = 69  # as POSIX strptime
_EPOCH = date(1970, 1, 1).toordinal()
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# Days read as years scatter a record over decades. This project's choice of when that is plain.
_SCATTER_DATES, _SCATTER_RATIO = 5, 3


def day_number(day: date) -> int:
    """Days since 1970."""
    return day.toordinal() - _EPOCH


def open_date(a: Ints, b: Ints | int, c: Ints, *, month_named: bool) -> Ints:
    """A date whose year is last or short, as one number. It is negative unless its order is certain."""
    if month_named:
        return _year(c) * 10_000 + b * 100 + a
    return -(a * 1_000_000 + b * 10_000 + c)


def day_numbers(
    dates: NDArray[np.int32], lines: Ints, order: str | None, remarks: Remarks
) -> tuple[Ints, str]:
    """Days since 1970, and the order used. Each date is the number YYYYMMDD, or an `open_date`."""
    starts = run_starts(dates[1:] != dates[:-1])
    codes, firsts, which = np.unique(dates[starts], return_index=True, return_inverse=True)
    line_of = dict(
        sorted(zip(codes.tolist(), lines[starts[firsts]].tolist(), strict=True), key=lambda x: x[1])
    )
    unsettled = {code: line for code, line in line_of.items() if code < 0}
    order = (order or _order(unsettled, remarks)) if unsettled else "ymd"
    day_of = {}
    for code, line in line_of.items():
        if (day := _day(code, order)) is None:
            raise remarks.error(
                line, f"{_written(code)} is not a valid time" + f", read as {order}" * (code < 0)
            )
        day_of[code] = day
    _check_swapped(day_of, line_of, remarks)
    days = np.array([day_of[code] for code in codes.tolist()], dtype=np.int64)
    return np.repeat(days[which], np.diff(starts, append=len(dates))), order


def _check_swapped(day_of: dict[int, int], line_of: dict[int, int], remarks: Remarks) -> None:
    """A spreadsheet set to the other order makes wrong dates of days 1 to 12, and leaves the rest as text."""
    made = [code for code in day_of if code >= 0]
    left = [code for code in day_of if code < 0]
    if not made or not left or any(code % 100 > 12 for code in made):
        return
    if any(max(_fields(code)[:2]) <= 12 for code in left):
        return
    swapped = [day_number(date(y, d, m)) for y, m, d in map(_fields, made)]
    swapped += [day_of[code] for code in left]
    if max(swapped) - min(swapped) < max(day_of.values()) - min(day_of.values()):
        raise remarks.error(
            line_of[made[0]],
            f"the dates up to the 12th are written in another way than that of {remarks.place} "
            f"{line_of[left[0]]}, as when a spreadsheet has swapped their day and month. "
            "Read the original file, or write all dates one way",
        )


def _order(line_of: dict[int, int], remarks: Remarks) -> str:
    read = {order: [_day(code, order) for code in line_of] for order in _WORDS}
    lines, codes = list(line_of.values()), list(line_of)
    for at, code in enumerate(codes):
        if all(days[at] is None for days in read.values()):
            raise remarks.error(lines[at], f"{_written(code)} is not a valid time")
    against = {order: days.index(None) for order, days in read.items() if None in days}
    possible = {order: [day or 0 for day in days] for order, days in read.items() if order not in against}
    if not possible:
        day_first, month_first = lines[against["mdy"]], lines[against["dmy"]]
        raise remarks.error(
            max(day_first, month_first),
            f"{remarks.place} {day_first} has the day first and {remarks.place} {month_first} the month; "
            "write all dates one way",
        )
    why = "no other order gives valid dates"
    if "ymd" in possible and len(possible) > 1 and len(codes) >= _SCATTER_DATES:
        span = {order: max(days) - min(days) for order, days in possible.items()}
        least_other = min(days for order, days in span.items() if order != "ymd")
        if span["ymd"] > _SCATTER_RATIO * least_other + 365:
            del possible["ymd"]
        elif least_other > _SCATTER_RATIO * span["ymd"] + 365:
            possible = {"ymd": possible["ymd"]}
        why = "another order would scatter the rows over many years"
    for at, days in enumerate(zip(*possible.values(), strict=True)):
        if len(set(days)) > 1:
            raise remarks.error(
                lines[at],
                f"{_written(codes[at])} may have the {' or the '.join(_WORDS[order] for order in possible)}; "
                f"give --date-order {' or '.join(possible)}",
            )
    order = next(iter(possible))
    remarks.note(f"dates are read {_WORDS[order]}, since {why}; --date-order overrides")
    return order


def _fields(code: int) -> tuple[int, int, int]:
    if code >= 0:
        return code // 10_000, code // 100 % 100, code % 100
    return -code // 1_000_000, -code // 10_000 % 100, -code % 10_000


def _written(code: int) -> str:
    return ("the date {:04}-{:02}-{:02}" if code >= 0 else "the date {:02}/{:02}/{:02}").format(
        *_fields(code)
    )


def _year(year: Ints) -> Ints:
    return year + (year < 100) * (2000 - 100 * (year >= _CENTURY_PIVOT))


def _day(code: int, order: str) -> int | None:
    fields = dict(zip("ymd" if code >= 0 else order, _fields(code), strict=True))
    year = int(_year(np.array(fields["y"]))) if code < 0 else fields["y"]
    try:
        return day_number(date(year, fields["m"], fields["d"]))
    except ValueError:
        return None
