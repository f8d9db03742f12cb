"""Rain from the tipping-bucket gauge to the engineer's design value. docs/python.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hyeto.errors import HyetoError
    from hyeto.notebook.answers import design_rain, design_storm, events, inspect, outages, pds
    from hyeto.notebook.exports import steps, write_rain
    from hyeto.notebook.gauge import Gauge, read
    from hyeto.notebook.rows import HyetoWarning, Rows
    from hyeto.queries.regional.site import Site

__all__ = [
    "Gauge",
    "HyetoError",
    "HyetoWarning",
    "Rows",
    "Site",
    "design_rain",
    "design_storm",
    "events",
    "inspect",
    "outages",
    "pds",
    "read",
    "steps",
    "write_rain",
]

# Every command and service imports this package, so a name is loaded only when it is used.
_MODULES = ("errors", "notebook.rows", "notebook.gauge", "notebook.answers", "notebook.exports")


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"hyeto.{module}"), name, None):
                return found
    raise AttributeError(f"module 'hyeto' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
