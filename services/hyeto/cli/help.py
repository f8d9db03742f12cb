"""The classes of commands and options, which give a command's help its examples and headings."""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Any

import click

from hyeto.cli.options.parameters import Decorator


class Heading(Enum):
    """In the order of the help. A plain `click.option` is a main option."""

    MAIN = "Options"
    SELECTION = "Which rain counts"
    SITE = "The regional model"
    OUTPUT = "Output"
    FILE = "Reading files"
    SERVER = "Connecting to a server"
    ACCESS = "Tokens and TLS"
    LIMITS = "Limits"
    MQTT = "MQTT"
    KAFKA = "Kafka"


class _Option(click.Option):
    def __init__(self, *args: Any, heading: Heading, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


def option_under(heading: Heading) -> Callable[..., Decorator]:
    """A `click.option` that the help lists under this heading."""
    return partial(click.option, cls=_Option, heading=heading)


def heading_of(parameter: click.Parameter) -> Heading:
    return parameter.heading if isinstance(parameter, _Option) else Heading.MAIN


class _Command(click.Command):
    def __init__(self, *args: Any, examples: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples

    def get_short_help_str(self, limit: int = 0) -> str:
        """The whole first sentence, which a group's list of commands would otherwise cut short."""
        return super().get_short_help_str(limit=200)

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        with formatter.section("Examples" if self.examples[1:] else "Example"):
            for example in self.examples:  # never wrapped, so that it can be pasted
                formatter.write(f"  {example}\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading in Heading:
            options = (each for each in self.get_params(ctx) if heading_of(each) == heading)
            if lines := [line for option in options if (line := option.get_help_record(ctx))]:
                with formatter.section(heading.value):
                    formatter.write_dl(lines)


class Group(click.Group, _Command):
    """Commands under one name. If one of them is `list`, it runs when only options are given."""

    command_class = _Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        only_options = args and args[0].startswith("-") and args[0] not in ctx.help_option_names
        return super().parse_args(ctx, ["list", *args] if only_options and "list" in self.commands else args)


def command(name: str | None = None, *, examples: Sequence[str]) -> Callable[[Any], click.Command]:
    """As `click.command`. Each example is a whole command line, which the tests run."""
    return click.command(name, cls=_Command, examples=examples)
