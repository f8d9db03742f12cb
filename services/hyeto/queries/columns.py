"""A row's columns, which its fields declare, and its values in the unit that is asked for.

    depth_mm: Annotated[float, Column(".1f", "mm")]

A field needs no `Column` if it is text, a time or a whole number, or a number to be shown in full.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_type_hints

from hyeto.errors import InputError
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.variables import parse_variable

ROW_UNIT = "the row's unit"


@dataclass(frozen=True)
class Column:
    """`format` is that of its numbers in a table; only a table rounds.

    It is `shown` always, only "if set" in some row, only "on request", or never.
    """

    format: str = ""
    unit: str = ""
    shown: Literal["always", "if set", "on request", "never"] = "always"


Amount = Annotated[float, Column(".3f", ROW_UNIT)]
Millimetres = Annotated[float, Column(".1f", "mm")]
Intensity = Annotated[float, Column(".3f", "µm/s")]

# For each choice of unit: what a unit becomes, and the factor.
_INCHES = {"µm/s": ("in/h", 3.6 / 25.4), "mm": ("in", 1 / 25.4)}
_CONVERSIONS = {
    "um/s": {},
    "mm/h": {"µm/s": ("mm/h", 3.6)},
    "l/s/ha": {"µm/s": ("l/s/ha", 10.0)},
    "inches": _INCHES,
}
UNITS = tuple(_CONVERSIONS)
# These choices show an intensity as the depth over its duration.
DEPTH_UNITS = {"mm": "um/s", "in": "inches"}


class Table(NamedTuple):
    """Each column's name with the format of its numbers, and a dictionary for each row."""

    columns: dict[str, str]
    rows: list[dict[str, Any]]


@cache
def declared_columns(row_type: Any) -> dict[str, Column]:
    """In the order of the fields, unless the row lists its `COLUMNS`, which may name properties too."""
    hints = get_type_hints(row_type, include_extras=True)
    found = {}
    for name in getattr(row_type, "COLUMNS", None) or [field.name for field in fields(row_type)]:
        hint = hints.get(name) or get_type_hints(getattr(row_type, name).fget, include_extras=True)["return"]
        kinds = (hint, *get_args(hint))
        plain = Column("d" if int in kinds else "g" if float in kinds else "")
        found[name] = next((each for each in kinds if isinstance(each, Column)), plain)
    return {name: column for name, column in found.items() if column.shown != "never"}


def columns_of(row_type: Any, rows: Sequence[object] = (), also: Iterable[str] = ()) -> dict[str, str]:
    """The names and formats of the columns to show for some rows. Those named in `also` are shown anyway."""
    wanted = set(also)
    return {
        name: column.format
        for name, column in declared_columns(row_type).items()
        if column.shown == "always"
        or name in wanted
        or (column.shown == "if set" and any(getattr(row, name) is not None for row in rows))
    }


def table_of(row_type: Any, rows: Sequence[Any], unit: str = "um/s", also: Iterable[str] = ()) -> Table:
    """A column whose name ends in its unit is renamed with it: `depth_mm` becomes `depth_in`."""
    rows, declared = in_unit(rows, unit), declared_columns(row_type)
    columns, cells = {}, {}
    for name, style in columns_of(row_type, rows, also).items():
        values, own = [getattr(row, name) for row in rows], declared[name].unit
        shown, factor = conversion(own, DEPTH_UNITS.get(unit, unit))
        if shown != own:
            name, style = name.removesuffix(_suffix(own)) + _suffix(shown), ".2f" if shown == "in" else style
            values = [value and value * factor for value in values]
        columns[name], cells[name] = style, values
    return Table(columns, [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)])


def in_unit(rows: Sequence[Any], choice: str) -> list[Any]:
    """The same rows, with every amount converted of those that have a `variable` and a `unit`."""
    conversion("mm", DEPTH_UNITS.get(choice, choice))
    declared = declared_columns(rows[0].__class__) if rows else {}
    names = [name for name, column in declared.items() if column.unit == ROW_UNIT]
    if choice == "um/s" or not names:
        return list(rows)
    converted = []
    for row in rows:
        if choice in DEPTH_UNITS:
            unit, factor = conversion("mm", DEPTH_UNITS[choice])
            factor *= parse_variable(row.variable).duration_min * MM_PER_MIN or 1
        else:
            unit, factor = conversion(row.unit, choice)
        amounts = {name: x * factor for name in names if (x := getattr(row, name)) is not None}
        converted.append(replace(row, unit=unit, **amounts))
    return converted


def conversion(unit: str, choice: str) -> tuple[str, float]:
    """The unit to show, and the factor that takes a value there."""
    if choice not in _CONVERSIONS:
        raise InputError(f"the unit {choice[:40]!r} is none of {', '.join([*UNITS, *DEPTH_UNITS])}")
    return _CONVERSIONS[choice].get(unit, (unit, 1.0))


def _suffix(unit: str) -> str:
    return "_" + unit.replace("µ", "u").replace("/", "_")
