"""The commands that list or rate a station's own peaks: pds, ranks, maxima, yearly and rarity."""

import functools
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hyeto.cli.answers import show, variable_unit_option
from hyeto.cli.help import command
from hyeto.cli.options.parameters import Command, EnumChoice, Time, stacked
from hyeto.cli.options.selection import (
    outage_option,
    policy_option,
    return_periods_option,
    season_option,
    selection_from,
    selection_options,
    take_variables,
    variables_options,
)
from hyeto.cli.options.site import with_site
from hyeto.cli.options.source import Source, source_name, with_source
from hyeto.cli.output import format_option, plot_option
from hyeto.cli.terminal import warn
from hyeto.design.return_periods import Formula
from hyeto.errors import RefusalError
from hyeto.queries.answer import Answer
from hyeto.queries.columns import in_unit
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery, DesignRow
from hyeto.queries.station.rarity import RarityQuery, RarityRow
from hyeto.queries.station.series import PeakRow, RankRow, RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import (
    DEFAULT_RETURN_PERIODS_YEARS,
    MaximaQuery,
    MaximumRow,
    YearlyQuery,
    YearlyRow,
)

_CURVE_PERIODS_YEARS = (0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100)


def _with_series(function: Command) -> Command:
    """Give a command the options that all of these share, and pass it the SeriesQuery that they make."""

    @functools.wraps(function)
    def run(source: Source, **options: Any) -> None:
        variables = take_variables(options)
        thresholds, rate = options.pop("threshold", None), options.pop("rate", None)
        selection = selection_from(variables, thresholds, rate, options.pop("season"))
        policy, outages = options.pop("policy"), options.pop("stated_outages")
        function(source, SeriesQuery(variables, policy, outages, selection), **options)

    shared = stacked(variables_options, outage_option, policy_option, variable_unit_option, format_option())
    return with_source(shared(run))


@command(examples=["hyeto pds rain.km2 --variables i10m --unit mm/h"])
@_with_series
@selection_options
@plot_option("each series against its fit")
def pds(source: Source, series: SeriesQuery, plot: Path | None, unit: str, output_format: str) -> None:
    """List the partial duration series of a FILE or a station; all 14 variables by default."""
    answer = source.ask(series)
    if plot:
        _plot_series(plot, source, series, answer, unit)
    show(answer, PeakRow, output_format, unit)


@command(examples=["hyeto ranks rain.km2 --durations 1h --unit mm"])
@_with_series
@selection_options
@click.option(
    "--formula",
    type=EnumChoice(Formula),
    default=Formula.MEDIAN.value,
    help="How a rank becomes a return period.",
)
def ranks(source: Source, series: SeriesQuery, formula: Formula, unit: str, output_format: str) -> None:
    """List the series from the largest peak down, with empirical return periods."""
    query = RanksQuery(series.variables, formula, series.policy, series.outages, series.selection)
    show(source.ask(query), RankRow, output_format, unit)


@command(examples=["hyeto maxima rain.km2 --variables dpd"])
@_with_series
@season_option
def maxima(source: Source, series: SeriesQuery, unit: str, output_format: str) -> None:
    """List the highest peak of each calendar year."""
    show(source.ask(_maxima_of(series)), MaximumRow, output_format, unit)


@command(examples=["hyeto yearly rain.km2 --variables dpd --return-periods 10,100"])
@_with_series
@season_option
@return_periods_option(DEFAULT_RETURN_PERIODS_YEARS)
def yearly(
    source: Source,
    series: SeriesQuery,
    return_periods_years: tuple[float, ...],
    unit: str,
    output_format: str,
) -> None:
    """Fit Gumbel and GEV distributions to the yearly maxima, to compare with `design`."""
    show(source.ask(YearlyQuery(_maxima_of(series), return_periods_years)), YearlyRow, output_format, unit)


@command(
    examples=[
        "hyeto rarity rain.km2 --durations 10,1h --unit mm",
        "hyeto rarity rain.km2 --annual-mm 650 --region denmark",
    ]
)
@_with_series
@click.option(
    "--at", type=Time(), help="A time within the event; by default the latest, which may be running."
)
@click.option("--until", type=Time(), help="Take all the events from --at to this time as one storm.")
@selection_options
@with_site
def rarity(
    source: Source,
    series: SeriesQuery,
    at: datetime | None,
    until: datetime | None,
    site: Site | None,
    unit: str,
    output_format: str,
) -> None:
    """Give an event's return period at each duration.

    It is compared with the station's own fit, or, given --annual-mm and --region, with the regional model.
    """
    query = RarityQuery(at, until, series.variables, site, series.policy, series.outages, series.selection)
    show(source.ask(query), RarityRow, output_format, unit)


def _maxima_of(series: SeriesQuery) -> MaximaQuery:
    return MaximaQuery(series.variables, series.policy, series.outages, series.selection.season)


def _plot_series(path: Path, source: Source, series: SeriesQuery, answer: Answer[PeakRow], unit: str) -> None:
    from hyeto.plots.series import save_series

    if not (answer.basis and answer.basis.observed_years):
        raise RefusalError("no time was observed, so peaks have no return periods to plot: check the outages")
    ranks = source.ask(
        RanksQuery(series.variables, Formula.MEDIAN, series.policy, series.outages, series.selection)
    )
    query = DesignQuery(
        series.variables, _CURVE_PERIODS_YEARS, 0.0, series.policy, series.outages, series.selection
    )
    fitted: tuple[DesignRow, ...] = ()
    with suppress(RefusalError):
        fitted = source.ask(query).rows
    save_series(path, source_name(source), in_unit(ranks.rows, unit), in_unit(fitted, unit))
    if bare := sorted({row.variable for row in answer.rows} - {row.variable for row in fitted}):
        warn([f"the plot has no fit for {', '.join(bare)}: `hyeto design` says why"])
