"""Columns of quality marks: which rows they void, and which marks call for a word."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.number_cells import is_missing

# USGS's qualification codes, as its RDB tables and its newer downloads write them.
_VOID = {
    "ice": "ice",
    "eqp": "an equipment fault",
    "equip": "an equipment fault",
    "fld": "flood damage",
    "ssn": "out of season",
    "dis": "discontinued",
    "***": "unavailable",
}
_ESTIMATED = {"e", "estimated"}
_PROVISIONAL = {"p", "provisional"}
_APPROVED = {"a", "approved"}

_CODE = re.compile(r"[^\s,:;|\[\]'\"]+")
_NO_FAULT = re.compile(r"0(?:[.,]0*)?|false|no|nej|nei|nein|ok", re.IGNORECASE)
_MOST_KINDS = 1000
_OPTION = "mark="


def voiding_marks(missing: str | None) -> set[str]:
    """Those that --missing names, as in mark=M."""
    given = (missing or "").lower().split()
    return {each.removeprefix(_OPTION) for each in given if each.startswith(_OPTION)}


@dataclass
class _Seen:
    """The rows that hold a value under one mark. `wet_line` is the first with rain."""

    line: int
    rows: int = 0
    wet_line: int | None = None


@dataclass
class QualityCodes:
    """One column's marks. `usgs` says that they are USGS's codes, and `faults` that any mark is a bad one."""

    name: str
    voiding: set[str]
    usgs: bool
    faults: bool
    _seen: dict[str, _Seen] = field(default_factory=dict)

    def add(self, cells: list[str], lines: Sequence[int], rain: list[str] | None) -> list[str] | None:
        """The cells of the rain, less those that a mark voids."""
        self._count(cells, lines, rain)
        if rain is None or not (void := set(filter(self._voids, set(cells)))):
            return rain
        return ["NaN" if mark in void else value for mark, value in zip(cells, rain, strict=True)]

    def _count(self, cells: list[str], lines: Sequence[int], rain: list[str] | None) -> None:
        values = set(rain or ())
        # A mark that explains an absent value is no news.
        if rain and (absent := {cell for cell in values if is_missing(cell) or cell.startswith("-9")}):
            held = [cell not in absent for cell in rain]
            cells, lines, rain = (
                list(compress(cells, held)),
                list(compress(lines, held)),
                list(compress(rain, held)),
            )
        for mark, rows in Counter(cells).items():
            if mark not in self._seen and len(self._seen) < _MOST_KINDS:
                self._seen[mark] = _Seen(lines[cells.index(mark)])
            if seen := self._seen.get(mark):
                seen.rows += rows
                if rain and seen.wet_line is None and self.usgs and _codes(mark) & _ESTIMATED:
                    marked = compress(zip(lines, rain, strict=True), map(mark.__eq__, cells))
                    seen.wet_line = next((line for line, cell in marked if cell.strip("0.,")), None)

    def _voids(self, mark: str) -> bool:
        codes = _codes(mark)
        if self.voiding & (codes or {""}):
            return True
        # Beside an estimate, ice or a fault is only the reason for it.
        return self.usgs and not codes & _ESTIMATED and not codes.isdisjoint(_VOID)

    def report(self, remarks: Remarks, *, has_values: bool) -> None:
        counting = {}
        for mark, seen in self._seen.items():
            if not (has_values and self._voids(mark)):
                counting[mark] = seen
            elif self.voiding & (_codes(mark) or {""}):
                remarks.note(f"rows with {shown(mark)} in {self.name} are missing data: {seen.rows:,}")
            else:
                reason = _VOID[min(_codes(mark) & _VOID.keys())]
                remark = f"a value marked {shown(mark)}, for {reason}, is read as missing data"
                remarks.warn(seen.line, remark, seen.rows)
        if self.usgs:
            odd = [mark for mark in counting if not _is_known(mark)]
            _report_usgs({mark: counting[mark] for mark in counting if mark not in odd}, remarks)
        elif self.faults:
            odd = [mark for mark in counting if not (is_missing(mark) or _NO_FAULT.fullmatch(mark))]
        else:
            usual = max(counting, key=lambda mark: (not mark, counting[mark].rows), default="")
            odd = [mark for mark in counting if mark != usual]
        if odd:
            listed = ", ".join(f"{shown(mark)} in {counting[mark].rows:,}" for mark in odd[:5])
            code = min(_codes(odd[0]) - (_APPROVED | _PROVISIONAL if self.usgs else set()), default="")
            advice = f"give --missing {_OPTION}{code[:20]}" if has_values else "remove those rows"
            remarks.warn(
                counting[odd[0]].line,
                f"{self.name} is not read, so each row counts whatever its mark, which is "
                f"{listed}{', …' * (len(odd) > 5)} of them; if a mark means no measurement, {advice}",
            )


def _codes(mark: str) -> set[str]:
    return set(_CODE.findall(mark.lower()))


def _is_known(mark: str) -> bool:
    return mark in ("NA", "NaN", "None") or _codes(mark) <= {*_VOID, *_ESTIMATED, *_PROVISIONAL, *_APPROVED}


def _report_usgs(marks: dict[str, _Seen], remarks: Remarks) -> None:
    for codes, what in ((_PROVISIONAL, "provisional"), (_ESTIMATED, "estimated")):
        if rows := sum(seen.rows for mark, seen in marks.items() if _codes(mark) & codes):
            remarks.note(f"values that USGS marks as {what} count: {rows:,}")
    if wet := [(seen.wet_line, mark) for mark, seen in marks.items() if seen.wet_line]:
        line, mark = min(wet)
        remarks.warn(
            line,
            f"rain marked {shown(mark)} is an estimate, and counts; to read estimates as missing data, "
            f"give --missing {_OPTION}{min(_codes(mark) & _ESTIMATED)}",
        )
