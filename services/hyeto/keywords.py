"""A query from Python's keywords, which the functions of `import hyeto` and the client share."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from hyeto.advice import KEYWORDS
from hyeto.errors import InputError
from hyeto.formats.readers.model_text import read_model_text
from hyeto.formats.readers.station_table import read_members
from hyeto.queries.catalog import entry_of
from hyeto.queries.option_values import Duration, value_of
from hyeto.queries.options import build_query, entry_named, near, options_in, options_of
from hyeto.queries.regional.members import Member
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import idf_variables

# The keywords whose option has another name.
OPTION_NAMES = {keyword: flag for flag, keyword in KEYWORDS.items()} | {
    "duration_min": "duration",
    "neighbours": "neighbour",
    "step_min": "step",
    "variable_class": "class",
}
_SITE_OPTIONS = ("annual_mm", "region", "model", "attribute")


def query_from(asked: object, keywords: Mapping[str, Any]) -> Any:
    """`asked` is the name of a query, or a query whose fields the keywords replace. None is not given."""
    if isinstance(asked, str):
        name, options = asked.replace("_", "-"), {}
    elif keywords:
        name, options = entry_of(asked).name, options_in(asked)
    else:
        return asked
    options |= _options(name, keywords)
    try:
        if entry_named(name).name == "design" and any(option in options for option in _SITE_OPTIONS):
            return _regional(name, options)
        return build_query(name, options)
    except InputError as error:
        for keyword, option in OPTION_NAMES.items():
            if keyword in keywords and str(error).startswith((f"{option}: ", f"{option} is missing")):
                error.args = (keyword + str(error).removeprefix(option),)
        raise


def _options(name: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    known = options_of(name) | (options_of("regional") if name in ("design", "idf") else {})
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    options = _site_options(given.pop("site")) if "site" in given and "region" in known else {}
    for keyword, value in given.items():
        option = OPTION_NAMES.get(keyword, keyword)
        if f"no_{option}" in known:
            option, value = f"no_{option}", not value
        if option not in known:
            raise TypeError(f"unexpected keyword argument {keyword!r}{near(keyword, known)}")
        if option == "season" and isinstance(value, tuple | list) and not value:
            continue
        if option == "variables":
            value = _variables(value)
        elif option == "model":
            value = getattr(value, "model_text", None) or read_model_text(_path(keyword, value))
        elif known[option].kind == tuple[Member, ...]:
            value = _members(value)
        options[option] = value
    return options


def _site_options(site: object) -> dict[str, Any]:
    if not isinstance(site, Site):
        raise InputError(f'a {type(site).__name__} is no site: give one such as Site(650, "denmark")')
    return options_in(site)


def _regional(name: str, options: Mapping[str, Any]) -> Any:
    """Design rain at a site."""
    site = {option: options[option] for option in _SITE_OPTIONS if option in options}
    others = {option: value for option, value in options.items() if option not in site}
    if name == "idf" and not value_of(tuple[Duration, ...], others.get("durations", ())):
        others["durations"] = [variable[1:] for variable in idf_variables(at_site=True)]
    local = options_in(build_query(name, others))
    if local.keys() - options_of("regional").keys():
        raise InputError(
            "a site takes only variables, return periods and a safety factor: leave out the rest"
        )
    return build_query("regional", local | site)


def _variables(given: Any) -> list[Any]:
    """A duration, such as 10 or "2h", stands for its intensity."""
    if isinstance(given, str):
        given = [part.strip() for part in given.split(",")]
    each = list(given) if isinstance(given, Iterable) else [given]
    return [x if isinstance(x, str) and not x[:1].isdigit() else value_of(Duration, x) for x in each]


def _members(given: Any) -> Any:
    """From the path of a table, or a DataFrame with a row for each station."""
    if isinstance(given, str | PathLike):
        return read_members(Path(given))
    if not hasattr(given, "columns"):
        return given
    frame = given.rename(columns={"id": "station"}) if "station" not in given.columns else given
    if "station" not in frame.columns:
        if frame.index.name is None and frame.index.dtype.kind in "iu":
            raise InputError("the DataFrame of stations needs a column `station`, or the ids for its index")
        frame = frame.rename_axis("station").reset_index()
    return [
        {
            name: x
            for name, x in row.items()
            if name != "name" and not (isinstance(x, float) and math.isnan(x))
        }
        for row in frame.to_dict("records")
    ]


def _path(keyword: str, given: object) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(f"{keyword} must be a path, and is a {type(given).__name__}")
    return Path(given)
