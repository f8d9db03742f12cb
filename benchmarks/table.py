"""What each benchmark gives, and the table that they share."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One target: hyeto's figure, the figure that it is set against, and the verdict."""

    work: str
    ours: str
    other: str
    target: str
    holds: bool


class WrongResult(Exception):
    """What was timed gave the wrong answer, so its time means nothing."""


def check_equal(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise WrongResult(f"{what}: found {str(found)[:100]}, and expected {str(expected)[:100]}")


def note(text: str) -> None:
    """Progress, or a figure that has no target."""
    print(text, file=sys.stderr, flush=True)


def markdown(rows: Iterable[Row]) -> str:
    lines = [("Work", "hyeto", "Against", "Target", "Holds"), ("---",) * 5]
    lines += [(row.work, row.ours, row.other, row.target, "yes" if row.holds else "**no**") for row in rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")
