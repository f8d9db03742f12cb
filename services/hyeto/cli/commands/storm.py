"""The storm command."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import explain, show, unit_option
from hyeto.cli.help import Heading, command, option_under
from hyeto.cli.options.exports import (
    RAIN_FORMATS,
    check_storm_options,
    rain_format_option,
    storm_start_option,
    write_rain,
)
from hyeto.cli.options.parameters import EnumChoice, Number
from hyeto.cli.options.selection import outage_option, policy_option, safety_factor_option
from hyeto.cli.options.site import with_site
from hyeto.cli.options.source import Source, with_optional_source
from hyeto.cli.output import plot_option
from hyeto.formats.exports.rain import storm_rain
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.regional.site import Site
from hyeto.queries.storms.storm import Shape, StormQuery, StormRow

area_option = click.option("--area-km2", type=Number(), metavar="A", help="Reduce the rain to this area.")
rate_option = option_under(Heading.SELECTION)(
    "--rate",
    "rate_per_year",
    type=Number(),
    metavar="N",
    help="Set a gauge's thresholds to give N peaks a year.",
)


@command(
    examples=[
        "hyeto storm rain.km2 --return-period 10 --duration 120 --step 10 --unit mm/h",
        "hyeto storm --annual-mm 650 --region denmark --return-period 10 --duration 240 --step 5",
    ]
)
@with_optional_source
@with_site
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
@safety_factor_option
@click.option("--climate-factor", type=Number(), default=1.0, metavar="K", help="Multiply the rain by K.")
@area_option
@click.option(
    "--kind", type=EnumChoice(Shape), default=Shape.CHICAGO.value, help="A box rain holds one intensity."
)
@click.option("--fit-theta", is_flag=True, help="Fit θ of the curve α (t + θ)^−ν, which is otherwise 0.")
@rate_option
@outage_option
@policy_option
@plot_option("the storm")
@unit_option
@storm_start_option
@rain_format_option()
def storm(
    source: Source | None,
    site: Site | None,
    step: int | None,
    kind: Shape,
    stated_outages: tuple[TimeRange, ...],
    plot: Path | None,
    unit: str,
    start: datetime | None,
    output_format: str,
    **fields: Any,
) -> None:
    """Make a Chicago storm or a box rain from a FILE, a station or the regional model."""
    if (source is None) == (site is None):
        raise click.UsageError(
            "give one source: a FILE, --station ID --server HOST:PORT, or --annual-mm P --region NAME"
        )
    if step is None and kind == Shape.CHICAGO:
        raise click.UsageError("a Chicago storm needs --step MIN")
    check_storm_options(start, output_format, unit)
    query = StormQuery(
        step_min=fields["duration_min"] if step is None else step,
        shape=kind,
        site=site,
        outages=stated_outages,
        **fields,
    )
    answer = source.ask(query) if source else query.run()
    name = "Box rain" if kind == Shape.BOX else "Chicago storm"
    title = f"{name}, T = {query.return_period_years:g} years"
    show_storm(answer, StormRow, title, query.step_min, plot, start, output_format, unit)


def show_storm(
    answer: Answer[Any],
    row_type: type,
    title: str,
    step_min: int,
    plot: Path | None,
    start: datetime | None,
    output_format: str,
    unit: str = "um/s",
) -> None:
    """Write a storm's steps as rows or as a file for a model, and draw them if a plot is asked for."""
    intensities = [row.intensity_um_s for row in answer.rows]
    if plot:
        from hyeto.plots.hyetograph import save_hyetograph

        save_hyetograph(plot, title, range(0, step_min * len(intensities), step_min), intensities, step_min)
    if output_format in RAIN_FORMATS:
        write_rain([storm_rain(intensities, step_min, start)], output_format)
        explain(answer)
    else:
        show(answer, row_type, output_format, unit)
