"""An answer's rows in the unit that is asked for, and what they rest on."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import click

from hyeto.cli.terminal import counted, notice, warn
from hyeto.cli.units import conversion
from hyeto.queries.answer import Answer, Basis
from hyeto.queries.cloudbursts import REVIEW_ADVICE
from hyeto.queries.columns import BOTH_WAYS
from hyeto.rain.event import MM_PER_MIN
from hyeto.rain.variables import parse_variable

_AMOUNTS = ("value", "estimate", "std", "design_value", "upper_84", "upper_97_5", *BOTH_WAYS)
# The choices that show an intensity as the depth over its duration, with the choice that converts depths.
_DEPTHS = {"mm": "um/s", "in": "inches"}

variable_unit_option = click.option(
    "--unit",
    type=click.Choice(["um/s", "mm/h", "l/s/ha", "inches", *_DEPTHS], case_sensitive=False),
    default="um/s",
    help="The unit of intensities; mm and in give the depth over the duration. "
    "Depths stay mm, except that inches gives in/h and in, and in gives in.",
)


def in_unit(rows: Iterable[Any], choice: str) -> list[Any]:
    """Rows that have a variable and a unit, with every amount converted."""
    converted = []
    for row in rows:
        unit, factor = (
            conversion("mm", _DEPTHS[choice]) if choice in _DEPTHS else conversion(row.unit, choice)
        )
        if choice in _DEPTHS:
            factor *= parse_variable(row.variable).duration_min * MM_PER_MIN or 1
        amounts = {name: x * factor for name in _AMOUNTS if (x := getattr(row, name, None)) is not None}
        converted.append(replace(row, unit=unit, **amounts))
    return converted


def explain(answer: Answer[Any]) -> None:
    """Say what the rows rest on."""
    if answer.basis is not None:
        notice(_basis_text(answer.basis))
    warn(with_review_advice(answer.warnings))
    for refusal in answer.refusals:
        notice(f"Refused: {refusal}", "red")


def with_review_advice(warnings: Iterable[str]) -> list[str]:
    """The warnings, with the commands that review events. A file and a server get the same words."""
    context = click.get_current_context(silent=True)
    here = "to this command for a file, or " if context and "approve" in context.params else ""
    advice = (
        "`hyeto events --doubtful` lists such events. To decide one, give --approve TIME or --reject TIME "
        f"{here}to `hyeto review` for a server"
    )
    return [warning.replace(REVIEW_ADVICE, advice) for warning in warnings]


def _basis_text(basis: Basis) -> str:
    parts = [basis.method]
    # A regional model has no record behind it.
    if basis.observed_years or basis.events_left_out:
        parts += [
            f"{basis.observed_years:.2f} observed years",
            f"policy {basis.policy}",
            f"{counted(basis.events_left_out, 'event')} left out",
        ]
    if basis.verdicts:
        parts.append(f"doubtful events: {basis.verdicts_text}")
    return f"Basis: {'; '.join(parts)}."
