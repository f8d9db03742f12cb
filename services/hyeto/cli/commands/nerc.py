"""The commands of the NERC method: pmp, profile and wettest."""

import dataclasses
import functools
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import explain, show, unit_option
from hyeto.cli.commands.storm import area_option, rate_option, show_storm
from hyeto.cli.help import command
from hyeto.cli.options.exports import check_storm_options, rain_format_option, storm_start_option
from hyeto.cli.options.files import given
from hyeto.cli.options.parameters import CommaList, Command, EnumChoice, Number, stacked
from hyeto.cli.options.selection import outage_option, policy_option, return_periods_option, season_option
from hyeto.cli.options.site import site_from, site_options
from hyeto.cli.options.source import Source, with_optional_source, with_source
from hyeto.cli.output import format_option, plot_option, write_table
from hyeto.design.nerc import HERSHFIELD_K
from hyeto.queries.columns import table_of
from hyeto.queries.storms.catchment import Catchment, RatiosFrom
from hyeto.queries.storms.nerc import DEFAULT_RETURN_PERIODS_YEARS, PmpQuery, PmpRow, ProfileQuery, ProfileRow
from hyeto.queries.storms.wettest import WettestQuery, WettestRow
from hyeto.rain.policy import Policy


class _HoursValue(click.ParamType):
    name = "hours=value"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, float]:
        hours, equals, number = value.partition("=")
        if not equals:
            self.fail(f"{value!r} is not HOURS=VALUE, such as 6=0.65", param, ctx)
        return Number().convert(hours, param, ctx), Number().convert(number, param, ctx)


def _with_catchment(function: Command) -> Command:
    """Give a command the options of a catchment, and pass it the catchment that they describe."""

    @functools.wraps(function)
    def run(source: Source | None, region: str | None, model: Path | None, **others: Any) -> None:
        values = given({field.name: others.pop(field.name, None) for field in dataclasses.fields(Catchment)})
        # Without a region, --annual-mm is only the normal precipitation.
        annual_mm = values.get("annual_mm") if region else None
        values["site"] = site_from(annual_mm, region, model, others.pop("attributes"))
        values["outages"] = others.pop("stated_outages")
        function(source, Catchment(**values), **others)

    pairs = CommaList(_HoursValue())
    return stacked(
        with_optional_source,
        click.option("--m5", "m5_mm", type=Number(), metavar="MM", help="The 24-hour depth of 5 years."),
        click.option("--m5-ratio", type=Number(), metavar="R", help="M5 is this fraction of --annual-mm."),
        click.option(
            "--day-maxima",
            "day_maxima_mm",
            type=CommaList(Number()),
            metavar="MM,MM,…",
            help="M5 from these yearly maxima of fixed-day totals.",
        ),
        click.option(
            "--fixed-days", is_flag=True, help="M5 from the gauge's wettest fixed day of each year."
        ),
        site_options,
        season_option,
        click.option("--season-ratio", type=Number(), metavar="R", help="The season's M5 over the year's."),
        click.option("--ratios", type=pairs, metavar="6=0.65,…", help="Hours, and their ratio to 24 hours."),
        click.option(
            "--ratios-from",
            type=EnumChoice(RatiosFrom),
            help="The station if there is one, and else the report's points.",
        ),
        area_option,
        click.option("--area-factors", type=pairs, metavar="24=0.95,…", help="Hours, and a measured factor."),
        rate_option,
        outage_option,
        policy_option,
    )(run)


@command(examples=["hyeto pmp --m5 60 --hours 6,24 --area-km2 100", "hyeto pmp rain.km2"])
@_with_catchment
@return_periods_option(DEFAULT_RETURN_PERIODS_YEARS, "In years. PMP is always given, as the row without one.")
@click.option("--hours", type=CommaList(Number()), default="24", help="The durations.")
@click.option("--hershfield-k", type=Number(), default=HERSHFIELD_K, metavar="K", help="For the cross-check.")
@unit_option
@format_option()
def pmp(source: Source | None, catchment: Catchment, unit: str, output_format: str, **fields: Any) -> None:
    """Estimate rare and probable maximum precipitation by the NERC method.

    M5 is given, a ratio of --annual-mm, from yearly maxima, from the regional model, or from a FILE or a
    station, which also brings the Gumbel and Hershfield cross-checks.
    """
    query = PmpQuery(catchment, **fields)
    answer = source.ask(query) if source else query.run()
    table = table_of(PmpRow, answer.rows, unit)
    if output_format == "table":
        table.columns["return_period_years"] = ">"
        for row in table.rows:
            years = row["return_period_years"]
            row["return_period_years"] = "PMP" if years is None else f"{years:g}"
    write_table(table, output_format)
    explain(answer)


@command(examples=["hyeto profile --m5 60 --return-period 1000 --step-hours 2", "hyeto profile rain.km2"])
@_with_catchment
@click.option("--return-period", type=Number(), metavar="T", help="In years; PMP by default.")
@click.option("--hours", type=int, default=24, help="The storm's length.")
@click.option("--step-hours", type=int, default=1, help="A step's length.")
@plot_option("the storm")
@storm_start_option
@rain_format_option()
def profile(
    source: Source | None,
    catchment: Catchment,
    return_period: float | None,
    hours: int,
    step_hours: int,
    plot: Path | None,
    start: datetime | None,
    output_format: str,
) -> None:
    """Spread PMP or a rare depth over time. M5 has the sources of `hyeto pmp`."""
    check_storm_options(start, output_format)
    query = ProfileQuery(catchment, hours, step_hours, return_period)
    answer = source.ask(query) if source else query.run()
    title = f"{'PMP' if return_period is None else f'M{return_period:g}'} over {hours} hours"
    show_storm(answer, ProfileRow, title, 60 * step_hours, plot, start, output_format)


@command(examples=["hyeto wettest rain.km2"])
@with_source
@policy_option
@format_option()
def wettest(source: Source, policy: Policy, output_format: str) -> None:
    """Show how the rain of a gauge's ten wettest 24 hours fell."""
    show(source.ask(WettestQuery(policy)), WettestRow, output_format)
