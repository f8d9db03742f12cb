"""Curves that cross: separate fits can give less rain in a longer time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from hyeto.design.isotonic import isotonic_table
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.variables import parse_variable

if TYPE_CHECKING:
    from hyeto.queries.station.design import DesignRow


def crossing_warnings(rows: Sequence["DesignRow"], mended: bool) -> list[str]:
    """Names the largest fall in depth from one duration to the next: of estimates, or else design values."""
    minutes = {name: parse_variable(name).duration_min for name in {row.variable for row in rows}}
    to_mm = {name: duration_min * MM_PER_MIN for name, duration_min in minutes.items() if duration_min}
    curves = sorted(
        (row for row in rows if row.variable in to_mm),
        key=lambda r: (r.return_period_years, to_mm[r.variable]),
    )
    pairs = [(a, b) for a, b in pairwise(curves) if a.return_period_years == b.return_period_years]
    for column in ("estimate", "design_value"):
        depths = [
            (a, b, getattr(a, column) * to_mm[a.variable], getattr(b, column) * to_mm[b.variable])
            for a, b in pairs
        ]
        if falls := [pair for pair in depths if pair[2] > pair[3] * (1 + 1e-9)]:
            short, long, more, less = max(falls, key=lambda pair: pair[2] - pair[3])
            others = f", the largest of {len(falls)} such falls" if falls[1:] else ""
            remedy = "This table evens that out" if mended else "Ask for a consistent table with --consistent"
            return [
                f"the separate fits cross: at T = {short.return_period_years:g} the "
                f"{column.replace('_', ' ')} is {more:.1f} mm for {short.variable} but {less:.1f} mm for "
                f"{long.variable}{others}. {remedy}"
            ]
    return []


def consistent_rows(rows: Sequence["DesignRow"], columns: Sequence[str]) -> list["DesignRow"]:
    """The nearest rows in whose columns depth never falls with duration or return period."""
    tables: dict[str, list[DesignRow]] = {}
    for row in rows:
        tables.setdefault("intensities" if _duration_min(row) else row.variable, []).append(row)
    changes: dict[DesignRow, dict[str, Any]] = {row: {} for row in rows}
    for table in tables.values():
        down = np.unique([_duration_min(row) for row in table], return_inverse=True)[1]
        across = np.unique([row.return_period_years for row in table], return_inverse=True)[1]
        to_mm = np.array([_to_mm(row) for row in table])
        for column in columns:
            depths = np.full((down.max() + 1, across.max() + 1), np.nan)
            depths[down, across] = to_mm * [getattr(row, column) for row in table]
            fitted = isotonic_table(depths)[down, across]
            for at in np.flatnonzero(fitted != depths[down, across]):
                changes[table[at]][column] = float(fitted[at] / to_mm[at])
    return [replace(row, **changes[row]) for row in rows]


def _duration_min(row: "DesignRow") -> int:
    return parse_variable(row.variable).duration_min


def _to_mm(row: "DesignRow") -> float:
    return _duration_min(row) * MM_PER_MIN or 1.0
