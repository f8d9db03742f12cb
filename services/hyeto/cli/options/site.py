"""The options that name a site with no gauge, and its regional model."""

from pathlib import Path

import click

from hyeto.cli.options.files import FILE
from hyeto.cli.options.parameters import Number, stacked
from hyeto.design.model_file import MAX_MODEL_BYTES
from hyeto.errors import InputError
from hyeto.queries.regional.site import Site

_ATTRIBUTES = "hyeto.site.attributes"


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


def _keep_attributes(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> None:
    """Only a fitted model needs them, so they reach `site_from` without passing through each command."""
    ctx.meta[_ATTRIBUTES] = named_numbers(ctx, param, values)


site_options = stacked(
    click.option("--annual-mm", type=Number(), metavar="P", help="The site's mean annual precipitation."),
    click.option(
        "--region", metavar="NAME", help="denmark, copenhagen-east or copenhagen-west, or one of --model."
    ),
    click.option("--model", type=FILE, metavar="FILE", help="A regional model; SVK Skrift 26 by default."),
    click.option(
        "--attribute",
        metavar="NAME=VALUE",
        multiple=True,
        expose_value=False,
        callback=_keep_attributes,
        help="Another regressor that --model needs. May be repeated.",
    ),
)


def site_from(annual_mm: float | None, region: str | None, model: Path | None) -> Site | None:
    """None if no option names a site."""
    ctx = click.get_current_context(silent=True)
    attributes = ctx.meta.get(_ATTRIBUTES, ()) if ctx else ()
    if annual_mm is None and region is None and model is None and not attributes:
        return None
    if annual_mm is None or region is None:
        raise click.UsageError("the regional model needs both --annual-mm P and --region NAME")
    return Site(annual_mm, region, read_text(model) if model else "", attributes)


def read_text(file: Path) -> str:
    """A model file."""
    with file.open("rb") as stream:
        content = stream.read(MAX_MODEL_BYTES + 1)
    if len(content) > MAX_MODEL_BYTES:
        raise InputError(f"{file} is larger than {MAX_MODEL_BYTES:,} bytes: is it the right file?")
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{file} is not UTF-8 text: save it as that") from None
    if not text.strip():
        raise InputError(f"{file} is empty")
    return text
