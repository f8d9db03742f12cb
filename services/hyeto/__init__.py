"""Rain from the tipping-bucket gauge to the engineer's design value. docs/python.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hyeto.errors import HyetoError
    from hyeto.notebook.asking import SiteOptions, ask
    from hyeto.notebook.calls import HyetoWarning
    from hyeto.notebook.exports import steps, write_rain, write_report
    from hyeto.notebook.gauge import Gauge, ReadingOptions, read
    from hyeto.notebook.peaks import design_rain, idf, maxima, pds, ranks, rarity, yearly
    from hyeto.notebook.plotting import plot_hyetograph, plot_idf, plot_pds
    from hyeto.notebook.record import (
        events,
        faults,
        inspect,
        model_series,
        outages,
        rain_totals,
        uptime,
        wettest,
    )
    from hyeto.notebook.regions import rating, regional, regional_fit, representative
    from hyeto.notebook.rows import Rows
    from hyeto.notebook.storms import (
        CatchmentOptions,
        area_fixed,
        area_storm_centred,
        design_storm,
        pmp,
        profile,
    )
    from hyeto.queries.regional.site import Site

# No name here may be that of a subpackage, such as design or report, since importing that would replace it.
__all__ = [
    "CatchmentOptions",
    "Gauge",
    "HyetoError",
    "HyetoWarning",
    "ReadingOptions",
    "Rows",
    "Site",
    "SiteOptions",
    "area_fixed",
    "area_storm_centred",
    "ask",
    "design_rain",
    "design_storm",
    "events",
    "faults",
    "idf",
    "inspect",
    "maxima",
    "model_series",
    "outages",
    "pds",
    "plot_hyetograph",
    "plot_idf",
    "plot_pds",
    "pmp",
    "profile",
    "rain_totals",
    "ranks",
    "rarity",
    "rating",
    "read",
    "regional",
    "regional_fit",
    "representative",
    "steps",
    "uptime",
    "wettest",
    "write_rain",
    "write_report",
    "yearly",
]

# Every command and service imports this package, so a name is loaded only when it is used.
_MODULES = ("calls", "rows", "gauge", "asking", "record", "peaks", "storms", "regions", "exports", "plotting")


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in ("errors", *(f"notebook.{each}" for each in _MODULES)):
            if found := getattr(import_module(f"hyeto.{module}"), name, None):
                return found
    like = " or ".join(each for each in __all__ if name in each.split("_"))
    raise AttributeError(f"module 'hyeto' has no attribute {name!r}" + f": did you mean {like}?" * bool(like))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
