"""An answer as a table with typed columns, and as a pandas DataFrame. pandas is imported only when asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from enum import Enum
from importlib import import_module
from typing import Any, get_args, get_type_hints

from hyeto.errors import HyetoError, InputError
from hyeto.queries.columns import DEPTH_UNITS, Table, columns_of, declared_columns, table_of
from hyeto.queries.regional.fitted_model import CoefficientRow, FittedModel, TrendRow, VarianceRow
from hyeto.queries.station.series_account import AccountRow, ModelSeries, SeriesEventRow

TIME_DTYPE = "datetime64[us, UTC]"
# The answers whose one row holds several tables: each table's attribute and row. The first is the default.
_PARTS: dict[type, dict[str, type]] = {
    FittedModel: {"variances": VarianceRow, "coefficients": CoefficientRow, "trends": TrendRow},
    ModelSeries: {"event_rows": SeriesEventRow, "account": AccountRow},
}


class MissingPackageError(HyetoError, ImportError):
    """An optional package is not installed."""


def typed_table(
    row_type: type, rows: Sequence[Any], unit: str, also: Iterable[str] = (), show: str | None = None
) -> tuple[Table, dict[str, str]]:
    """The table, and the pandas dtype of each of its columns. `show` picks one of several tables."""
    parts = _PARTS.get(row_type, {})
    if show is not None and show not in parts:
        raise InputError(f"this answer has no table {show!r}" + f": give {' or '.join(parts)}" * bool(parts))
    if parts:
        show = show or next(iter(parts))
        row_type, rows = parts[show], getattr(rows[0], show)
    unit, names = str(unit).lower().replace("µ", "u").replace("μ", "u"), columns_of(row_type, rows, also)
    if unit in DEPTH_UNITS and any(declared_columns(row_type)[name].unit == "µm/s" for name in names):
        raise InputError(f"these intensities have no unit {unit!r}: give um/s, mm/h, l/s/ha or inches")
    table = table_of(row_type, rows, unit, also)
    return table, dict(zip(table.columns, (dtype_of(row_type, name) for name in names), strict=True))


def dtype_of(row_type: type, name: str) -> str:
    hint = get_type_hints(row_type).get(name) or get_type_hints(getattr(row_type, name).fget)["return"]
    kinds, optional = (hint, *get_args(hint)), type(None) in get_args(hint)
    if datetime in kinds:
        return TIME_DTYPE
    if float in kinds:
        return "float64"
    if int in kinds:
        return "Int64" if optional else "int64"
    if bool in kinds:
        return "boolean" if optional else "bool"
    return "object"


def data_frame(
    rows: Sequence[Mapping[str, Any]],
    dtypes: Mapping[str, str | None],
    basis: Any,
    warnings: Iterable[str],
    refusals: Iterable[str],
) -> Any:
    """Its `attrs` hold only what JSON can, since `to_parquet` stores them so."""
    try:
        pd = import_module("pandas")
    except ImportError:
        raise MissingPackageError("to_pandas() needs pandas: install it with `pip install pandas`") from None
    columns = {}
    for name, dtype in dtypes.items():
        values = [x.value if isinstance(x := row.get(name), Enum) else x for row in rows]
        columns[name] = pd.Series(values, dtype=None if dtype == "object" and values else dtype)
    frame = pd.DataFrame(columns)
    frame.attrs = {
        "basis": basis and asdict(basis) | {"policy": str(basis.policy), "verdicts": dict(basis.verdicts)},
        "warnings": list(warnings),
        "refusals": list(refusals),
    }
    return frame
