"""The commands for design rain: design, idf and report."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click

from hyeto.cli.answers import explain, variable_unit_option
from hyeto.cli.help import command
from hyeto.cli.options.parameters import Decorator, stacked
from hyeto.cli.options.selection import (
    durations_option,
    outage_option,
    policy_option,
    return_periods_option,
    safety_factor_option,
    selection_from,
    selection_options,
    take_variables,
    variables_options,
)
from hyeto.cli.options.source import SiteSource, Source, source_name, with_source_or_site
from hyeto.cli.output import format_option, output_option, plot_option, write_result, write_rows
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.columns import columns_of, in_unit
from hyeto.queries.regional.site import RegionalQuery, RegionalRow
from hyeto.queries.station.design import (
    BOTH_WAYS_COLUMNS,
    DEFAULT_RETURN_PERIODS_YEARS,
    LIMIT_COLUMNS,
    DesignQuery,
    DesignRow,
    idf_variables,
)
from hyeto.rain.season import Season


def _query_options(return_periods_years: Sequence[float]) -> Decorator:
    return stacked(
        return_periods_option(return_periods_years),
        safety_factor_option,
        outage_option,
        policy_option,
        selection_options,
        click.option(
            "--consistent", is_flag=True, help="Even out curves that cross, by isotonic regression."
        ),
    )


def _query(
    variables: tuple[str, ...],
    stated_outages: tuple[TimeRange, ...],
    threshold: tuple[str, ...] | None,
    rate: float | None,
    season: Season | None,
    **fields: Any,
) -> DesignQuery:
    selection = selection_from(variables, threshold, rate, season)
    return DesignQuery(variables, outages=stated_outages, selection=selection, **fields)


def _ask(source: Source | SiteSource, query: DesignQuery) -> Answer[Any]:
    if not isinstance(source, SiteSource):
        return source.ask(query)
    common = (query.variables, query.return_periods_years, query.safety_factor)
    if query != DesignQuery(*common):
        raise click.UsageError(
            "--outage, --policy, --threshold, --rate, --season, --intervals and --consistent are for a "
            "station's own fit, and not for the regional model: leave them out"
        )
    return source.ask(RegionalQuery(source.site, *common))


_design_options = stacked(
    _query_options(DEFAULT_RETURN_PERIODS_YEARS),
    click.option("--intervals", is_flag=True, help="Add calibrated upper limits at 84 and 97.5 %."),
    plot_option("the IDF curves"),
    variable_unit_option,
    format_option(),
)


@command(
    examples=[
        "hyeto design rain.km2 --variables i10m,dpd --return-periods 2,10,100 --unit l/s/ha",
        "hyeto design --station demo-1 --server 127.0.0.1:50051",
        "hyeto design --annual-mm 650 --region denmark --safety-factor 1",
    ]
)
@with_source_or_site
@variables_options
@_design_options
def design(source: Source | SiteSource, **options: Any) -> None:
    """Estimate design rain from a FILE, a station or the regional model; all 14 variables by default."""
    variables = take_variables(options)
    _show(source, variables, as_grid=False, **options)


@command(examples=["hyeto idf rain.km2 --durations 10,30,2h,1d --unit mm/h"])
@with_source_or_site
@durations_option("From 1 minute to 10 days; by default 5 minutes (10 at a site) to 48 hours.")
@_design_options
def idf(source: Source | SiteSource, durations: tuple[str, ...] | None, **options: Any) -> None:
    """Tabulate design values by duration and return period. CSV and JSON give the rows of `design`."""
    variables = idf_variables(durations or (), at_site=isinstance(source, SiteSource))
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
    query = _query(variables, **options)
    answer = _ask(source, query)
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


@command(examples=["hyeto report rain.km2 --variables i10m,dpd --output report.html"])
@with_source_or_site
@variables_options
@_query_options((1, 2, 5, 10, 100))
@output_option
def report(source: Source | SiteSource, **options: Any) -> None:
    """Write one HTML page with design rain, its plots and its basis."""
    from hyeto.report.contents import Contents, local_contents
    from hyeto.report.page import report_page

    variables = take_variables(options)
    query = _query(variables, **options)
    if isinstance(source, SiteSource):
        contents = Contents(query, regional=_ask(source, query))
    else:
        contents = Contents(query, local=local_contents(query, source.ask))
    write_result([report_page(contents, source_name(source), datetime.now(UTC)).encode()])
