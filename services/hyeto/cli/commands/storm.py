"""The storm command."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import explain, unit_option
from hyeto.cli.options.exports import (
    RAIN_FORMATS,
    check_storm_options,
    rain_format_option,
    storm_start_option,
    write_storm,
)
from hyeto.cli.options.files import FILE
from hyeto.cli.options.parameters import Number
from hyeto.cli.options.selection import outage_option, policy_option
from hyeto.cli.options.site import site_from, site_options
from hyeto.cli.options.source import Source, with_optional_source
from hyeto.cli.output import write_table
from hyeto.queries.answer import TimeRange
from hyeto.queries.columns import table_of
from hyeto.queries.storms.storm import Shape, StormQuery, StormRow
from hyeto.rain.policy import Policy

area_option = click.option("--area-km2", type=Number(), metavar="A", help="Reduce the rain to this area.")
rate_option = click.option(
    "--rate",
    "rate_per_year",
    type=Number(),
    metavar="N",
    help="Set a gauge's thresholds to give N peaks a year.",
)
hyetograph_option = click.option("--plot", type=FILE, metavar="FILE", help="Draw it as PNG, SVG or PDF.")


@click.command()
@with_optional_source
@site_options
@click.option(
    "--return-period", "return_period_years", type=Number(), required=True, metavar="T", help="Years."
)
@click.option(
    "--duration", "duration_min", type=int, required=True, metavar="MIN", help="The storm's length."
)
@click.option("--step", type=int, metavar="MIN", help="A step's length. A box rain may leave it out.")
@click.option(
    "--asymmetry", type=Number(), default=0.5, metavar="R", help="The share before the peak, 0 to 1."
)
@click.option("--safety-factor", type=Number(), default=0.0, metavar="F", help="Add F standard deviations.")
@click.option("--climate-factor", type=Number(), default=1.0, metavar="K", help="Multiply the rain by K.")
@area_option
@click.option(
    "--kind",
    type=click.Choice([shape.value for shape in Shape]),
    default=Shape.CHICAGO.value,
    help="A box rain holds one intensity.",
)
@click.option("--fit-theta", is_flag=True, help="Fit θ of the curve α (t + θ)^−ν, which is otherwise 0.")
@rate_option
@outage_option
@policy_option
@hyetograph_option
@unit_option
@storm_start_option
@rain_format_option()
def storm(
    source: Source | None,
    annual_mm: float | None,
    region: str | None,
    model: Path | None,
    step: int | None,
    kind: str,
    stated_outages: tuple[TimeRange, ...],
    policy: str,
    plot: Path | None,
    unit: str,
    start: datetime | None,
    output_format: str,
    **settings: Any,
) -> None:
    """Make a Chicago storm or a box rain from a FILE, a station or the regional model."""
    site = site_from(annual_mm, region, model)
    if (source is None) == (site is None):
        raise click.UsageError(
            "give one source: a FILE, --station ID --server HOST:PORT, or --annual-mm P --region NAME"
        )
    if step is None and kind == Shape.CHICAGO:
        raise click.UsageError("a Chicago storm needs --step MIN")
    check_storm_options(start, output_format, unit)
    query = StormQuery(
        step_min=settings["duration_min"] if step is None else step,
        shape=Shape(kind),
        site=site,
        policy=Policy(policy),
        outages=stated_outages,
        **settings,
    )
    answer = source.ask(query) if source else query.run()
    if plot:
        from hyeto.plots.hyetograph import save_hyetograph

        name = "Box rain" if kind == Shape.BOX else "Chicago storm"
        minutes, intensities = zip(*((row.minute, row.intensity_um_s) for row in answer.rows), strict=True)
        save_hyetograph(
            plot, f"{name}, T = {query.return_period_years:g} years", minutes, intensities, query.step_min
        )
    if output_format in RAIN_FORMATS:
        write_storm([row.intensity_um_s for row in answer.rows], query.step_min, start, output_format)
    else:
        write_table(table_of(StormRow, answer.rows, unit), output_format)
    explain(answer)
