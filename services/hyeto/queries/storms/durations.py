"""Checks on the durations and steps that are asked for."""

from collections.abc import Sequence

from hyeto.errors import InputError, LimitError
from hyeto.rain.variables import MAX_DURATION_MIN

MAX_DURATIONS = 50  # this project's choice


def check_hours(hours: Sequence[float]) -> None:
    if not 1 <= len(hours) <= MAX_DURATIONS:
        error = LimitError if hours else InputError
        raise error(f"give from 1 to {MAX_DURATIONS} durations")
    for one in hours:
        if not 1 <= one * 60 <= MAX_DURATION_MIN:
            raise InputError(f"a duration is {one:g} hours: give from a minute to 240 hours")


def check_steps(duration: int, step: int, unit: str) -> None:
    if duration < 1 or step < 1:
        raise InputError(f"the duration is {duration} and the step {step} {unit}: both must be at least 1")
    if step > duration:
        raise InputError(
            f"the step of {step} {unit} is longer than the storm of {duration}: "
            "shorten the step or lengthen the duration"
        )
    if rest := duration % step:
        raise InputError(
            f"{duration} {unit} is no whole number of steps of {step}: "
            f"make the duration {duration - rest} or {duration - rest + step}, or change the step"
        )
