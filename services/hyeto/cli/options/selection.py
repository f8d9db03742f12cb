"""The options that say which rain a station's own series is made of."""

import re
from collections.abc import Sequence
from typing import Any

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.parameters import CommaList, Decorator, EnumChoice, Number, StartEnd, stacked
from hyeto.queries.station.selection import Selection
from hyeto.rain.policy import Policy
from hyeto.rain.season import WHOLE_YEAR, Season
from hyeto.rain.variables import parse_variable

_option = option_under(Heading.SELECTION)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class _Months(click.ParamType):
    name = "months"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Season:
        numbers = {text: n for n, name in enumerate(_MONTHS, start=1) for text in (name, str(n), f"{n:02}")}
        parts = value.lower().split("-")
        if len(parts) > 2 or not all(part in numbers for part in parts):
            self.fail(f"{value!r} is not a month or a range of them, such as 5-9 or dec-feb", param, ctx)
        return Season(numbers[parts[0]], numbers[parts[-1]])


class _Duration(click.ParamType):
    """Minutes, or a number with m, h or d, as the name of its intensity."""

    name = "duration"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not (match := re.fullmatch(r"([0-9]{1,6})([mhd]?)", value.lower())):
            self.fail(f"{value!r} is not a duration: write whole minutes, or such as 2h or 5d", param, ctx)
        return parse_variable(f"i{match[1]}{match[2] or 'm'}").name


def durations_option(help_text: str) -> Decorator:
    return click.option("--durations", type=CommaList(_Duration()), metavar="5,30,2h,5d", help=help_text)


variables_options = stacked(
    click.option(
        "--variables",
        type=CommaList(click.STRING),
        metavar="i10m,dph",
        help="Any of i10m i30m i60m i3h i6h i12h i24h i48h dph dpd bv1 bv2 ov1 ov2, "
        "or others such as i5m, i5d, bv@0.5 and ov@2.",
    ),
    durations_option("The intensities over these durations, from 1 minute to 10 days."),
    click.option(
        "--outflows",
        type=CommaList(Number(minimum=0)),
        metavar="0.5,2",
        help="The basin and overflow volumes for these outflows in µm/s.",
    ),
)
policy_option = _option(
    "--policy",
    type=EnumChoice(Policy),
    default=Policy.DEFAULT.value,
    help="Which events count. The default leaves out rejected events and rain that is shown false; "
    "reviewed also leaves out every extreme that nobody has approved.",
)
outage_option = _option(
    "--outage",
    "stated_outages",
    type=StartEnd(),
    multiple=True,
    help="A time in which the gauge was down, for this answer only. May be repeated.",
)
safety_factor_option = click.option(
    "--safety-factor",
    type=Number(),
    default=0.0,
    metavar="F",
    help="Add F standard deviations to the estimate.",
)
season_option = _option("--season", type=_Months(), help="Only these months, such as 5-9 or dec-feb.")
selection_options = stacked(
    _option(
        "--threshold",
        type=CommaList(click.STRING),
        metavar="i10m=5,dph=20",
        help="Thresholds in µm/s or mm, whatever --unit is. For one variable, the number is enough.",
    ),
    _option(
        "--rate",
        type=Number(),
        metavar="N",
        help="Choose the other thresholds to give N peaks a year. By default the 14 variables have the "
        "Danish thresholds, and others 3 a year.",
    ),
    season_option,
)


def return_periods_option(default: Sequence[float], help_text: str = "Return periods in years.") -> Decorator:
    return click.option(
        "--return-periods",
        "return_periods_years",
        type=CommaList(Number()),
        default=",".join(f"{years:g}" for years in default),
        help=help_text,
    )


def take_variables(parameters: dict[str, Any]) -> tuple[str, ...]:
    """Remove the options of `variables_options` from a command's parameters, and return what they name."""
    variables, durations, outflows = (parameters.pop(name) for name in ("variables", "durations", "outflows"))
    volumes = (f"{kind}@{outflow:f}" for kind in ("bv", "ov") for outflow in outflows or ())
    return (*(variables or ()), *(durations or ()), *volumes)


def selection_from(
    variables: Sequence[str], thresholds: Sequence[str] | None, rate: float | None, season: Season | None
) -> Selection:
    pairs = []
    for text in thresholds or ():
        name, _, number = text.rpartition("=")
        if not name and len(variables) != 1:
            raise click.UsageError(f"say which variable the threshold {text!r} is for, as in i10m=5")
        try:
            pairs.append((name or variables[0], float(number)))
        except ValueError:
            raise click.UsageError(f"the threshold {text!r} is not VARIABLE=NUMBER, as in i10m=5") from None
    return Selection(tuple(pairs), rate, season or WHOLE_YEAR)
