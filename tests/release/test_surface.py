"""A program that was written against a release keeps working."""

import click
import pytest

from tests.release.surface import RELEASED, call_entries, command_entries, surface


def test_nothing_released_has_gone():
    released = RELEASED.read_text(encoding="utf-8").splitlines()
    kinds = {"python", "column", "command", "variable", "route", "topic", "metric"}
    assert {entry.split()[0] for entry in released} == kinds
    gone = sorted(set(released) - surface())
    assert not gone, "programs may rely on these (see docs/releasing.md):\n" + "\n".join(gone)


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda source, step=1, end=None, *, zone="", unit="": 0, False),
        (lambda source, step=1: 0, True),
        (lambda source, step_min=1, *, zone="": 0, True),
        (lambda source, end=None, step=1, *, zone="": 0, True),
        (lambda source, *, step=1, zone="": 0, True),
        (lambda source, step=1, *, zone="", unit: 0, True),
    ],
)
def test_a_call_that_breaks_loses_an_entry(later, breaks):
    released = set(call_entries("f", lambda source, step=1, *, zone="": 0))
    assert bool(released - set(call_entries("f", later))) == breaks


def step(*flags, choices=("1", "5"), **settings):
    return click.Option(flags or ["--step", "-s"], type=click.Choice(choices), **settings)


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        ([step(choices=("1", "5", "10")), step("--end")], False),
        ([], True),
        ([step("--step")], True),
        ([step(choices=("1",))], True),
        ([step(), step("--end", required=True)], True),
        ([step(), click.Argument(["file"])], True),
    ],
)
def test_a_command_that_breaks_loses_an_entry(later, breaks):
    released, now = (set(command_entries("c", click.Command("c", params=p))) for p in ([step()], later))
    assert bool(released - now) == breaks
