"""What programs may rely on, one entry a line. `python -m tests.release.surface` renews the released list.

The entries are worded so that a new optional argument removes none of them, and a new required one does.
"""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from enum import Enum
from typing import get_args

import click

import hyeto
from hyeto import client, errors
from hyeto.cli.main import main
from hyeto.dashboard.app import dashboard_routes
from hyeto.queries.answer import Basis
from hyeto.queries.catalog import CATALOG
from hyeto.queries.columns import declared_columns
from hyeto.rpc.client.connection import Connection
from hyeto.server.access.permissions import ROUTES
from hyeto.server.runtime.clock import utc_now
from hyeto.server.runtime.settings import Settings
from tests.release.programs import BASELINE, ROOT

RELEASED = BASELINE / "surface.txt"


def surface() -> set[str]:
    return {*_python(), *command_entries("hyeto", main), *_routes(), *_settings(), *_metrics()}


def call_entries(name: str, function: Callable) -> Iterator[str]:
    """The shortest call is one entry, so a new required argument removes it."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = []
    for place, parameter in enumerate(parameters, 1):
        at = f" at {place}" if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else ""
        if parameter.kind == parameter.VAR_KEYWORD:
            for keywords in get_args(parameter.annotation):  # of Unpack[a TypedDict]
                yield from (f"python {name} takes {keyword}" for keyword in keywords.__annotations__)
        elif parameter.default is parameter.empty:
            required.append(parameter.name if at else f"{parameter.name}=")
        else:
            yield f"python {name} takes {parameter.name}{at}"
    yield f"python {name}({', '.join(required)})"


def command_entries(name: str, command: click.Command) -> Iterator[str]:
    """Likewise, the command's own entry holds all that it requires."""
    required = [p.opts[0] if isinstance(p, click.Option) else "ARG" for p in command.params if p.required]
    yield " ".join(["command", name, *sorted(required)])
    for place, argument in enumerate((p for p in command.params if isinstance(p, click.Argument)), 1):
        yield f"command {name} takes {'arguments' if argument.nargs < 0 else 'an argument'} at {place}"
    for option in (p for p in command.params if isinstance(p, click.Option)):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"command {name} takes {flag}{'' if option.is_flag else ' VALUE'}"
        if isinstance(option.type, click.Choice):
            yield from (f"command {name} takes {option.opts[0]}={choice}" for choice in option.type.choices)
        if option.envvar:
            yield f"variable {option.envvar}"
    if isinstance(command, click.Group):
        context = click.Context(command)
        for below in command.list_commands(context):
            yield from command_entries(f"{name} {below}", command.get_command(context, below))


def _python() -> Iterator[str]:
    public = {hyeto: hyeto.__all__, client: client.__all__, errors: [n for n in vars(errors) if n[0] != "_"]}
    for module, names in public.items():
        for name in names:
            value = getattr(module, name)
            describe = _class if inspect.isclass(value) else call_entries
            yield from describe(f"{module.__name__}.{name}", value)
    # What the answers hold, though no program need name these types.
    yield from (f"python Answer.basis has {field.name}" for field in dataclasses.fields(Basis))
    for entry in CATALOG:
        yield from (f"python {entry.query.__name__} gives {f.name}" for f in dataclasses.fields(entry.row))
        for name in declared_columns(entry.row):
            yield f"column {entry.name} {name}"
            yield from (f"column {old} {name}" for old in _EARLIER_NAMES.get((entry.name, name), ()))


# The baseline lists these columns under the names of the tables that they once had.
_EARLIER_NAMES = {
    **{("pds", name): ["peaks"] for name in ("variable", "time", "value", "unit")},
    **{("design", name): ["limits"] for name in ("upper_84", "upper_97_5")},
    **{("design", name): ["local_fit"] for name in ("count", "observed_years")},
}


def _class(name: str, cls: type) -> Iterator[str]:
    if issubclass(cls, Enum):
        yield from (f"python {name}.{member.name} is {member.value}" for member in cls)
    elif issubclass(cls, Exception):
        yield from (f"python {name} is caught as {base.__name__}" for base in cls.__mro__[:-2])
    elif issubclass(cls, dict):  # a list of keywords, which the functions' entries hold
        yield f"python {name}"
    elif cls is hyeto.Gauge:  # only `read` makes one, and its other attributes are internal
        yield f"python {name}.station"
    elif cls is hyeto.Rows:
        yield from (f"python {name}.{attribute}" for attribute in vars(cls()) if attribute[0] != "_")
    else:
        yield from call_entries(name, cls)
    if cls is client.Client:  # the other classes are data, whose methods take internal types
        for method, function in inspect.getmembers(cls, inspect.isfunction):
            if method[0] != "_" or method == "__enter__":
                yield from call_entries(f"{name}.{method}", function)


def _routes() -> Iterator[str]:
    yield from (f"route {route}" for route in ROUTES)
    with closing(Connection("127.0.0.1:50051", 1)) as unused:
        pages = dashboard_routes(unused, utc_now, secure_cookies=False)
    yield from (f"route {page.method} {page.path}" for page in pages if not page.path.startswith("/static/"))


def _settings() -> Iterator[str]:
    yield from (f"variable HYETO_{name.upper()}" for name in Settings.model_fields)
    defaults = Settings()
    yield from (f"topic {getattr(defaults, name)}" for name in dir(defaults) if name.endswith("_topic"))


def _metrics() -> Iterator[str]:
    """tests/server/monitoring holds this table equal to what running services export."""
    page = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    yield from (f"metric {name}" for name in re.findall(r"^\| `(hyeto_\w+)` \|", page, re.M))


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{entry}\n" for entry in sorted(surface())), encoding="utf-8")
