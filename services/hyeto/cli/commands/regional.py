"""The regional command: predict, rate, representative, fit and model."""

from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import explain, show, variable_unit_option
from hyeto.cli.help import Group
from hyeto.cli.options.files import FILE, given
from hyeto.cli.options.network_source import Network, with_network
from hyeto.cli.options.parameters import CommaList, Number, stacked
from hyeto.cli.options.selection import (
    outage_option,
    policy_option,
    return_periods_option,
    safety_factor_option,
)
from hyeto.cli.options.server import server_options
from hyeto.cli.options.site import named_numbers, with_site
from hyeto.cli.options.source import SiteSource, Source, with_source
from hyeto.cli.output import TEXT_FORMATS, format_option, option_for_output, write_table
from hyeto.cli.terminal import notice
from hyeto.design.model_file import published_text
from hyeto.errors import RefusalError
from hyeto.queries.answer import TimeRange
from hyeto.queries.columns import table_of
from hyeto.queries.regional.fit import RegionalFitQuery
from hyeto.queries.regional.fitted_model import CoefficientRow, TrendRow, VarianceRow
from hyeto.queries.regional.members import MIN_YEARS
from hyeto.queries.regional.rating import (
    CLASSES,
    DEFAULT_TOLERANCE_MM,
    GROUPS,
    CandidateRow,
    RatingQuery,
    RatingRow,
    RepresentativeQuery,
)
from hyeto.queries.regional.site import RegionalQuery, RegionalRow, Site
from hyeto.queries.station.design import DEFAULT_RETURN_PERIODS_YEARS
from hyeto.rain.policy import Policy
from hyeto.whole_file import write_whole

_FIT_ROWS = {"variances": VarianceRow, "coefficients": CoefficientRow, "trends": TrendRow}
_NAMES = CommaList(click.STRING)
_variables_option = click.option("--variables", type=_NAMES, metavar="i10m,dph", help="All by default.")
_regressor_options = stacked(
    *(
        click.option(
            f"--{name}-on",
            f"{name}_regressors",
            type=_NAMES,
            metavar="NAMES",
            help=f"Regressors of {symbol}: columns of --stations, region or constant; {usual} by default.",
        )
        for name, symbol, usual in (("rate", "λ", "annual_mm"), ("mu", "μ", "region"), ("kappa", "κ", "none"))
    )
)


@click.group(cls=Group, examples=["hyeto regional predict --annual-mm 650 --region denmark"])
def regional() -> None:
    """Use a regional model, rate stations against it, or fit one to a network."""


@regional.command(
    examples=["hyeto regional predict --annual-mm 650 --region denmark --variables i10m --unit l/s/ha"]
)
@with_site
@_variables_option
@return_periods_option(DEFAULT_RETURN_PERIODS_YEARS)
@safety_factor_option
@server_options(required=False)
@variable_unit_option
@format_option()
def predict(
    site: Site | None,
    variables: tuple[str, ...] | None,
    server: str | None,
    unit: str,
    output_format: str,
    **fields: Any,
) -> None:
    """Estimate design rain for a site with no gauge."""
    query = RegionalQuery(_required(site), variables or (), **fields)
    show(SiteSource(query.site, server).ask(query), RegionalRow, output_format, unit)


@regional.command(examples=["hyeto regional rate rain.km2 --annual-mm 650 --region denmark"])
@with_source
@with_site
@outage_option
@policy_option
@format_option()
def rate(
    source: Source,
    site: Site | None,
    stated_outages: tuple[TimeRange, ...],
    policy: Policy,
    output_format: str,
) -> None:
    """Rate a FILE or a station by U, against the model at its own --annual-mm and --region."""
    show(source.ask(RatingQuery(_required(site), policy, stated_outages)), RatingRow, output_format)


@regional.command(
    examples=[
        "hyeto regional representative gauges/*.km2 --stations sites.csv --annual-mm 650 "
        "--region denmark --class short --group middle"
    ]
)
@with_network
@with_site
@click.option(
    "--class", "variable_class", type=click.Choice(list(CLASSES)), required=True, help="The rain's duration."
)
@click.option("--group", type=click.Choice(list(GROUPS)), required=True, help="T of 1-5, 5-20 or 20-100.")
@click.option("--safety-factor", type=Number(), default=0.0, metavar="F", help="The U that is wanted.")
@click.option(
    "--tolerance-mm",
    type=Number(minimum=0),
    default=DEFAULT_TOLERANCE_MM,
    help="How far a station's annual precipitation may be from the site's.",
)
@policy_option
@format_option()
def representative(network: Network, site: Site | None, output_format: str, **fields: Any) -> None:
    """Choose, among FILES or a server's stations, the series that best stands for a site."""
    if not network.members:
        raise click.UsageError("give --stations CSV, with the columns station, region and annual_mm")
    answer = network.ask(RepresentativeQuery(_required(site), network.members, **fields))
    write_table(table_of(CandidateRow, answer.rows), output_format)
    if answer.refusals:
        raise RefusalError(answer.refusals[0])
    explain(answer)


@regional.command(examples=["hyeto regional fit gauges/*.km2 --stations sites.csv --variables i10m"])
@with_network
@option_for_output("--output", type=FILE, metavar="FILE", help="Write the model here, for use with --model.")
@click.option("--name", default=RegionalFitQuery.name, help="The name that the model's answers give.")
@_variables_option
@click.option(
    "--threshold",
    "thresholds",
    metavar="VARIABLE=VALUE",
    multiple=True,
    callback=named_numbers,
    help="In µm/s or mm; that of SVK Skrift 26 by default. May be repeated.",
)
@_regressor_options
@click.option("--min-years", type=Number(), default=MIN_YEARS, help="A station needs more years than this.")
@click.option(
    "--show", "shown", type=click.Choice(list(_FIT_ROWS)), default="variances", help="The rows to print."
)
@policy_option
@option_for_output(
    "--format", "output_format", type=click.Choice(TEXT_FORMATS), default="table", help="Of the printed rows."
)
def fit(network: Network, output: Path | None, shown: str, output_format: str, **fields: Any) -> None:
    """Fit a regional model to FILES or a server's stations, by generalised least squares."""
    answer = network.ask(RegionalFitQuery(network.members, **given(fields)))
    (fitted,) = answer.rows
    if output:
        write_whole(output, [fitted.model_text.encode()])
    write_table(table_of(_FIT_ROWS[shown], getattr(fitted, shown)), output_format)
    explain(answer)
    notice(f"Wrote the model to {output}." if output else "To keep the model, add --output FILE.")


@regional.command("model", examples=["hyeto regional model"])
def print_model() -> None:
    """Print the model file of SVK Skrift 26, as the start of another."""
    click.echo(published_text().encode(), nl=False)


def _required(site: Site | None) -> Site:
    if site is None:
        raise click.UsageError("give --annual-mm P and --region NAME")
    return site
