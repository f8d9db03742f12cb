"""The commands for design rain: design and idf."""

from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click

from hyeto.cli.answers import explain, variable_unit_option
from hyeto.cli.design_request import DesignRequest, ask_design, request_options
from hyeto.cli.files import FILE
from hyeto.cli.output import format_option, write_rows
from hyeto.cli.parameters import stacked
from hyeto.cli.selection import durations_option, variables_from, variables_options
from hyeto.cli.source import SiteSource, Source, source_name, with_source_or_site
from hyeto.queries.columns import columns_of, in_unit
from hyeto.queries.regional.site import RegionalRow
from hyeto.queries.station.design import (
    BOTH_WAYS_COLUMNS,
    DEFAULT_RETURN_PERIODS_YEARS,
    LIMIT_COLUMNS,
    DesignRow,
)
from hyeto.rain.variables import parse_variable

_IDF_VARIABLES = ("i5m", "i10m", "i30m", "i60m", "i3h", "i6h", "i12h", "i24h", "i48h")

_design_options = stacked(
    request_options(DEFAULT_RETURN_PERIODS_YEARS),
    click.option("--intervals", is_flag=True, help="Add calibrated upper limits at 84 and 97.5 %."),
    click.option("--plot", type=FILE, metavar="FILE", help="Draw the IDF curves, as PNG, SVG or PDF."),
    variable_unit_option,
    format_option(),
)


@click.command()
@with_source_or_site
@variables_options
@_design_options
def design(
    source: Source | SiteSource,
    variables: tuple[str, ...] | None,
    durations: tuple[str, ...] | None,
    outflows: tuple[float, ...] | None,
    **options: Any,
) -> None:
    """Estimate design rain from a FILE, a station or the regional model; all 14 variables by default."""
    _show(source, variables_from(variables, durations, outflows), as_grid=False, **options)


@click.command()
@with_source_or_site
@durations_option("From 1 minute to 10 days; by default 5 minutes (10 at a site) to 48 hours.")
@_design_options
def idf(source: Source | SiteSource, durations: tuple[str, ...] | None, **options: Any) -> None:
    """Tabulate design values by duration and return period. CSV and JSON give the rows of `design`."""
    default = _IDF_VARIABLES[1:] if isinstance(source, SiteSource) else _IDF_VARIABLES
    variables = sorted(durations or default, key=lambda name: parse_variable(name).duration_min)
    _show(source, tuple(variables), as_grid=True, **options)


def _show(
    source: Source | SiteSource,
    variables: tuple[str, ...],
    as_grid: bool,
    plot: Path | None,
    unit: str,
    output_format: str,
    **options: Any,
) -> None:
    query = DesignRequest(**options).query(variables)
    answer = ask_design(source, query)
    rows = in_unit(answer.rows, unit)
    if plot:
        from hyeto.plots.idf import save_idf

        save_idf(plot, rows, source_name(source))
    row_type = RegionalRow if isinstance(source, SiteSource) else DesignRow
    columns = columns_of(row_type, rows, LIMIT_COLUMNS * query.intervals)
    if as_grid and output_format == "table":
        _write_grid(
            rows, [name for name in columns if name in ("design_value", *LIMIT_COLUMNS, *BOTH_WAYS_COLUMNS)]
        )
    else:
        write_rows(rows, columns, output_format)
    explain(answer)


def _write_grid(rows: Sequence[Any], amounts: Sequence[str]) -> None:
    headings = {period: f"T={period:g}" for period in sorted({row.return_period_years for row in rows})}
    lines: dict[tuple[str, str], dict[str, object]] = {}
    for row in rows:
        for amount in (name for name in amounts if getattr(row, name) is not None):
            empty = {"duration": row.variable[1:], "of": amount, "unit": row.unit}
            line = lines.setdefault((row.variable, amount), empty | dict.fromkeys(headings.values()))
            line[headings[row.return_period_years]] = getattr(row, amount)
    columns = {"duration": "", "of": ""} | dict.fromkeys(headings.values(), ".3f") | {"unit": ""}
    variables = list(dict.fromkeys(row.variable for row in rows))
    order = sorted(lines, key=lambda key: (variables.index(key[0]), amounts.index(key[1])))
    write_rows((SimpleNamespace(**lines[key]) for key in order), columns, "table")
