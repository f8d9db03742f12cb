"""What each benchmark gives, and the table that they share."""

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


def markdown(rows: Iterable[Row]) -> str:
    lines = [("Work", "hyeto", "Against", "Target", "Holds"), ("---",) * 5]
    lines += [(row.work, row.ours, row.other, row.target, "yes" if row.holds else "**no**") for row in rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")
