"""A result as rows that a DataFrame takes, with what they rest on."""

import sys
import warnings
from collections.abc import Iterable
from typing import Any

from hyeto.queries.answer import Answer, Basis
from hyeto.queries.station.cloudbursts import REVIEW_ADVICE

_REVIEW_ADVICE = (
    "hyeto.events(source, doubtful=True) lists such events. Add approve=[time] or reject=[time] to decide one"
)


class HyetoWarning(UserWarning):
    """What a command prints to standard error as a warning, or as a row that it refuses."""


class Rows(list[dict[str, Any]]):
    """A dictionary for each row. `refusals` says why a row that was asked for is missing."""

    def __init__(self, rows: Iterable[dict[str, Any]] = (), columns: Iterable[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(columns)
        self.basis: Basis | None = None
        self.warnings: tuple[str, ...] = ()
        self.refusals: tuple[str, ...] = ()

    def add(self, answer: Answer[Any]) -> None:
        self.extend({name: getattr(row, name) for name in self.columns} for row in answer.rows)
        self.basis = answer.basis
        texts = tuple(text.replace(REVIEW_ADVICE, _REVIEW_ADVICE) for text in answer.warnings)
        self.warnings += texts
        self.refusals += answer.refusals
        warn([*texts, *(f"refused: {refusal}" for refusal in answer.refusals)])


def warn(texts: Iterable[str]) -> None:
    """Each at the line that called hyeto."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("hyeto."):
        level, frame = level + 1, frame.f_back
    for text in dict.fromkeys(texts):
        warnings.warn(text, HyetoWarning, stacklevel=level)
