"""The options that name a site with no gauge, and its regional model."""

import functools
from pathlib import Path
from typing import Any

import click

from hyeto.cli.help import Heading, option_under
from hyeto.cli.options.files import FILE
from hyeto.cli.options.parameters import Command, Number, stacked
from hyeto.formats.readers.model_text import read_model_text
from hyeto.queries.regional.site import Site

_option = option_under(Heading.SITE)


def named_numbers(
    ctx: click.Context, param: click.Parameter, values: tuple[str, ...]
) -> tuple[tuple[str, float], ...]:
    """The callback of a repeated option NAME=VALUE."""
    pairs = []
    for text in values:
        name, equals, value = text.partition("=")
        if not (name and equals):
            raise click.BadParameter(f"{text!r} is not {param.metavar}")
        pairs.append((name.strip(), Number().convert(value, param, ctx)))
    return tuple(pairs)


site_options = stacked(
    _option("--annual-mm", type=Number(), metavar="P", help="The site's mean annual precipitation."),
    _option(
        "--region", metavar="NAME", help="denmark, copenhagen-east or copenhagen-west, or one of --model."
    ),
    _option("--model", type=FILE, metavar="FILE", help="A regional model; SVK Skrift 26 by default."),
    _option(
        "--attribute",
        "attributes",
        metavar="NAME=VALUE",
        multiple=True,
        callback=named_numbers,
        help="Another regressor that --model needs. May be repeated.",
    ),
)


def with_site(command: Command) -> Command:
    """Give a command the options of a site, and pass it that as `site`."""

    @functools.wraps(command)
    def run(*args: Any, **others: Any) -> None:
        site = site_from(*map(others.pop, ("annual_mm", "region", "model", "attributes")))
        command(*args, site=site, **others)

    return site_options(run)


def site_from(
    annual_mm: float | None, region: str | None, model: Path | None, attributes: tuple[tuple[str, float], ...]
) -> Site | None:
    """None if no option names a site."""
    if annual_mm is None and region is None and model is None and not attributes:
        return None
    if annual_mm is None or region is None:
        raise click.UsageError("the regional model needs both --annual-mm P and --region NAME")
    return Site(annual_mm, region, read_model_text(model) if model else "", attributes)
