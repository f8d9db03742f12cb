"""A query of the catalog, built from flat options that are named as those of its command.

    build_query("design", {"variables": "i10m,dph", "return_periods": [10, 100], "season": "5-9"})

Each field of the query is an option, and so is each field of a dataclass within it.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, fields, replace
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from hyeto.errors import InputError, NotFoundError
from hyeto.queries import catalog
from hyeto.queries.option_values import Duration, is_group, is_list, value_of
from hyeto.queries.station.design import idf_variables

# The fields whose option has another name. A field's own name is accepted too.
_OPTION_NAMES = {
    "attributes": "attribute",
    "day_maxima_mm": "day_maxima",
    "duration_hours": "hours",
    "duration_min": "duration",
    "kappa_regressors": "kappa_on",
    "m5_mm": "m5",
    "members": "stations",
    "model_text": "model",
    "mu_regressors": "mu_on",
    "neighbours": "neighbour",
    "outages": "outage",
    "positions": "position",
    "rate_per_year": "rate",
    "rate_regressors": "rate_on",
    "return_period_years": "return_period",
    "return_periods_years": "return_periods",
    "shape": "kind",
    "step_min": "step",
    "thresholds": "threshold",
    "time": "at",
    "variable_class": "class",
}
# The defaults that a command has and its query lacks.
_DEFAULTS: dict[str, dict[str, Any]] = {"profile": {"hours": 24, "step_hours": 1}}


@dataclass(frozen=True)
class Option:
    """`kind` is its type, such as `float` or `tuple[str, ...]`. A `default` of None means not set."""

    name: str
    kind: Any
    default: Any = None
    required: bool = False

    @property
    def many(self) -> bool:
        return is_list(self.kind)


def query_names() -> list[str]:
    """Those of the catalog, and `idf`, which is `design` for durations."""
    return [*(entry.name for entry in catalog.CATALOG), "idf"]


def entry_named(name: str) -> catalog.Entry:
    for entry in catalog.CATALOG:
        if entry.name == ("design" if name == "idf" else name):
            return entry
    raise NotFoundError(f"there is no query {name[:40]!r}{near(name, query_names())}")


def options_of(name: str) -> dict[str, Option]:
    """The options of a query, by their names."""
    found: dict[str, Option] = {}
    for option in _options(entry_named(name).query):
        found.setdefault(option.name, option)
        if option.name == "variables":
            found["durations"] = Option("durations", tuple[Duration, ...])
            found["outflows"] = Option("outflows", tuple[float, ...])
    for option_name, default in _DEFAULTS.get(name, {}).items():
        found[option_name] = replace(found[option_name], default=default, required=False)
    if name == "idf":
        del found["variables"], found["outflows"]
    if name == "storm":
        found["step"] = replace(found["step"], required=False)  # a box rain has one step
    return found


def build_query(name: str, options: Mapping[str, Any]) -> Any:
    """A value is text or a Python value, and None means not given. InputError names what is wrong."""
    known = options_of(name)
    given = _by_option_name(options, known)
    threshold = given.pop("threshold", None)
    values = _DEFAULTS.get(name, {}) | read_options(given, known)
    if "durations" in known:
        durations = values.pop("durations", ())
        volumes = [f"{kind}@{flow:f}" for kind in ("bv", "ov") for flow in values.get("outflows", ())]
        named = idf_variables(durations) if name == "idf" else (*values.get("variables", ()), *durations)
        values |= {"variables": (*named, *volumes)} if named or volumes else {}
    if threshold is not None:
        values |= read_options({"threshold": _named_threshold(threshold, values.get("variables", ()))}, known)
    if name == "storm" and values.get("kind") == "box" and "duration" in values:
        values.setdefault("step", values["duration"])
    return _built(entry_named(name).query, values)


def options_in(query: object) -> dict[str, Any]:
    """The options from which `build_query` makes this query, without those that have their default."""
    options: dict[str, Any] = {}
    for field, name, hint in _fields(type(query)):
        if (value := getattr(query, field.name)) != field.default:
            options |= options_in(value) if is_group(hint) else {name: field.default is True or value}
    return options


def read_options(given: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
    """The values of those that are given, each of its option's type."""
    check_names(given, known)
    values = {}
    for name, value in given.items():
        try:
            values[name] = value_of(known[name].kind, value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return values


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            advice = near(name, known) or (f": use {', '.join(known)}" if known else ": give none")
            raise InputError(f"there is no parameter {name[:40]!r}{advice}")


def near(name: str, known: Iterable[str]) -> str:
    """The end of a message about a wrong name, or nothing if no name is like it."""
    close = get_close_matches(name[:40].lower().replace("-", "_"), list(known), n=1)
    return f": did you mean {close[0]}?" if close else ""


def _by_option_name(options: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    given = {}
    for own, value in options.items():
        name = _OPTION_NAMES[own] if own not in known and _OPTION_NAMES.get(own) in known else own
        check_names([name], known)
        if value is not None:
            if name in given:
                raise InputError(f"{name} is given twice, under two names: give it once")
            given[name] = value
    return given


def _named_threshold(given: Any, variables: tuple[str, ...]) -> Any:
    """For one variable, the number is enough."""
    one = given[0] if isinstance(given, list | tuple) and len(given) == 1 else given
    try:
        number = value_of(float, one)
    except InputError:
        return given
    if len(variables) != 1:
        raise InputError(f"threshold: say which variable {number:g} is for, as in i10m={number:g}")
    return {variables[0]: number}


def _fields(kind: type) -> Iterator[tuple[Field[Any], str, Any]]:
    """Each field, with the name of its option and its type without None."""
    hints = get_type_hints(kind)
    for field in fields(kind):
        hint = hints[field.name]
        if get_origin(hint) is UnionType:
            [hint] = (each for each in get_args(hint) if each is not NoneType)
        name = f"no_{field.name}" if field.default is True else _OPTION_NAMES.get(field.name, field.name)
        yield field, name, hint


@cache
def _options(kind: type, optional: bool = False) -> tuple[Option, ...]:
    found: list[Option] = []
    for field, name, hint in _fields(kind):
        if is_group(hint):
            found += _options(hint, optional or field.default is None)
        elif field.default is MISSING:
            found.append(Option(name, hint, required=not optional))
        else:
            found.append(Option(name, hint, False if field.default is True else field.default))
    return tuple(found)


def _built(kind: type, values: Mapping[str, Any]) -> Any:
    own = {name for _, name, hint in _fields(kind) if not is_group(hint)}
    arguments = {}
    for field, name, hint in _fields(kind):
        if is_group(hint):
            # A catchment's annual_mm is its site's too, but makes no site by itself.
            if field.default is MISSING or any(
                o.name in values and o.name not in own for o in _options(hint)
            ):
                arguments[field.name] = _built(hint, values)
        elif name in values:
            arguments[field.name] = not values[name] if field.default is True else values[name]
        elif field.default is MISSING:
            needed = [option.name for option in _options(kind) if option.required]
            raise InputError(f"{name} is missing" + f": give all of {', '.join(needed)}" * (len(needed) > 1))
    return kind(**arguments)
