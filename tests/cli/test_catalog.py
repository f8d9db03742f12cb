"""Each query of the catalog has a command, with an option for each of its fields."""

import click
import pytest

from hyeto.cli.main import main
from hyeto.queries.options import options_of, query_names

# Every other query has a command of its own name.
SUBCOMMANDS = {
    "faults": "stations faults",
    "regional": "regional predict",
    "rating": "regional rate",
    "representative": "regional representative",
    "regional-fit": "regional fit",
    "area-fixed": "area fixed",
    "area-storm-centred": "area storm-centred",
}


def command_of(query):
    command = main
    for word in SUBCOMMANDS.get(query, query).split():
        command = command.get_command(click.Context(command), word)
        assert command, f"the query {query} has no command: write one, and list it in hyeto/cli/main.py"
    return command


@pytest.mark.parametrize("query", query_names())
def test_each_field_of_a_query_is_an_option_of_its_command(query):
    flags = {flag for option in command_of(query).params for flag in option.opts}
    fields = options_of(query).keys() - {"durations", "outflows"}  # these are short ways to name variables
    assert {f"--{name.replace('_', '-')}" for name in fields} - flags == set()
