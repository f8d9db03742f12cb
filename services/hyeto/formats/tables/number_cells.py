"""A column of written amounts to numbers, with NaN where nothing was measured."""

import math
import re
from array import array
from collections.abc import Sequence

import numpy as np

from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.rain.arrays import Floats

_NUMBER = re.compile(
    r"([+-]?(?:\d{1,18}(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d\d?)?)(?: ?(mm|in))?", re.I | re.ASCII
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
# Ice, Eqp and the like are USGS's reasons for a missing value.
_MISSING = re.compile(
    r"|-+|\.|\*+|\?|#?n/?a|nan|null|none|missing|mangler|fehlt|-?inf|ice|eqp|mnt|ssn|dis", re.I
)
_TRACE = ("t", "tr", "trace")
_MARKS = {"point": ".", "comma": ","}


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


class NumberColumn:
    """Gathers amounts. `units` are those written in the cells, and `empty` counts the cells with nothing."""

    def __init__(self, options: ReadOptions, remarks: Remarks) -> None:
        self._remarks = remarks
        self._decimal = _MARKS.get(options.decimal or "")
        self._missing = set((options.missing or "").lower().split())
        self._values = array("d")
        self._decimal_marks: set[str] = set()
        self._doubtful: dict[str, str] = {}
        self._doubtful_line: dict[str, int] = {}
        self._hundreds = False
        self.units: set[str] = set()
        self.empty = 0

    def add(self, cells: list[str], lines: Sequence[int]) -> None:
        known = {}
        for cell in dict.fromkeys(cells):
            if (value := self._number(cell)) is None:
                raise self._remarks.error(
                    lines[cells.index(cell)],
                    f"{shown(cell)} is not an amount of rain; "
                    "if it means no measurement, name it with --missing",
                )
            known[cell] = value
        for mark in self._doubtful.keys() - self._doubtful_line.keys():
            self._doubtful_line[mark] = lines[cells.index(self._doubtful[mark])]
        self.empty += cells.count("")
        self._values.fromlist(list(map(known.__getitem__, cells)))

    @property
    def has_decimals(self) -> bool:
        return bool(self._decimal_marks)

    def values(self, *, counts: bool) -> Floats:
        """1,234 may be a thousand among counts or hundreds, unless another cell shows the decimal mark."""
        for mark, cell in self._doubtful.items():
            if mark not in self._decimal_marks and (counts or self._hundreds or self._decimal_marks):
                raise self._remarks.error(
                    self._doubtful_line[mark],
                    f"{shown(cell)} may have a decimal mark or a thousands mark; "
                    "give --decimal point or comma",
                )
        return np.frombuffer(self._values, dtype=np.float64)

    def _number(self, cell: str) -> float | None:
        if self._missing and cell.lower() in self._missing:
            return math.nan
        if grouped := _GROUPED.fullmatch(cell):
            mark = grouped[1]
            if grouped[2] or cell.count(mark) > 1 or mark not in ".," or self._decimal not in (None, mark):
                return float(cell.replace(mark, "").replace(",", "."))
            if self._decimal is None:
                self._doubtful.setdefault(mark, cell)
            return float(cell.replace(",", "."))
        if number := _NUMBER.fullmatch(cell.replace("−", "-")):
            value = float(number[1].replace(",", "."))
            if "." in cell or "," in cell:
                self._decimal_marks.add("." if "." in cell else ",")
            else:
                self._hundreds |= value >= 100
            if number[2]:
                self.units.add(number[2].lower())
            return value
        if cell.lower() in _TRACE:
            self._remarks.note("a trace of rain counts as none")
            return 0.0
        return math.nan if is_missing(cell) else None
