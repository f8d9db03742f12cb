"""An answer's rows in the unit that is asked for, and what they rest on."""

from collections.abc import Iterable
from typing import Any

import click

from hyeto.cli.output import option_for_output, write_table
from hyeto.cli.terminal import counted, notice, warn
from hyeto.queries.answer import Answer, Basis
from hyeto.queries.columns import DEPTH_UNITS, UNITS, table_of
from hyeto.queries.station.cloudbursts import REVIEW_ADVICE

unit_option = option_for_output(
    "--unit",
    type=click.Choice(UNITS, case_sensitive=False),
    default="um/s",
    help="The unit of intensities. Depths stay mm, except that inches gives in/h and in.",
)
variable_unit_option = option_for_output(
    "--unit",
    type=click.Choice([*UNITS, *DEPTH_UNITS], case_sensitive=False),
    default="um/s",
    help="The unit of intensities. Choose mm or in for the depth over the duration. "
    "Depths and volumes are in mm, or in inches if you choose inches or in.",
)


def show(answer: Answer[Any], row_type: type, output_format: str, unit: str = "um/s") -> None:
    """Write an answer's rows, and then what they rest on."""
    write_table(table_of(row_type, answer.rows, unit), output_format)
    explain(answer)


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
