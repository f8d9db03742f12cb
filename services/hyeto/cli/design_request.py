"""The options that ask for design rain, which design, idf and report share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import click

from hyeto.cli.parameters import Decorator, Number, stacked
from hyeto.cli.selection import (
    outage_option,
    policy_option,
    return_periods_option,
    selection_from,
    selection_options,
)
from hyeto.cli.source import SiteSource, Source
from hyeto.queries.answer import Answer, TimeRange
from hyeto.queries.regional.site import RegionalQuery
from hyeto.queries.station.design import DesignQuery
from hyeto.rain.policy import Policy
from hyeto.rain.season import Season


def request_options(return_periods_years: Sequence[float]) -> Decorator:
    """The options of a `DesignRequest`, but for --intervals."""
    return stacked(
        return_periods_option(return_periods_years),
        click.option(
            "--safety-factor",
            type=Number(),
            default=0.0,
            metavar="F",
            help="The design value is the estimate plus F standard deviations.",
        ),
        outage_option,
        policy_option,
        selection_options,
        click.option(
            "--consistent", is_flag=True, help="Even out curves that cross, by isotonic regression."
        ),
    )


@dataclass(frozen=True)
class DesignRequest:
    return_periods: tuple[float, ...]
    safety_factor: float
    stated_outages: tuple[TimeRange, ...]
    policy: str
    threshold: tuple[str, ...] | None
    rate: float | None
    season: Season | None
    consistent: bool
    intervals: bool = False

    def query(self, variables: tuple[str, ...]) -> DesignQuery:
        return DesignQuery(
            variables,
            self.return_periods,
            self.safety_factor,
            Policy(self.policy),
            self.stated_outages,
            selection_from(variables, self.threshold, self.rate, self.season),
            self.intervals,
            self.consistent,
        )


def ask_design(source: Source | SiteSource, query: DesignQuery) -> Answer[Any]:
    if not isinstance(source, SiteSource):
        return source.ask(query)
    common = (query.variables, query.return_periods_years, query.safety_factor)
    if query != DesignQuery(*common):
        raise click.UsageError(
            "--outage, --policy, --threshold, --rate, --season, --intervals and --consistent are for a "
            "station's own fit, and not for the regional model: leave them out"
        )
    return source.ask(RegionalQuery(source.site, *common))
