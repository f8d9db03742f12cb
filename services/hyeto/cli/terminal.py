"""Notices and progress. They go to standard error, so that standard output holds only the result."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from hyeto.formats.exports.printable import printable as printable

if TYPE_CHECKING:
    from rich.progress import Progress


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def notice(text: str, colour: str | None = None) -> None:
    click.secho(printable(text), err=True, fg=colour)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        notice(f"Warning: {warning}", "yellow")


def progress_bar() -> "Progress":
    """A bar that shows only on a terminal, so that logs stay clean."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
