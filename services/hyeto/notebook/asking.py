"""Any query of the catalog, asked of a source. The named functions are built on this."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, TypeAlias, TypeVar, cast

from hyeto.errors import InputError
from hyeto.keywords import query_from
from hyeto.notebook.calls import in_keywords, public
from hyeto.notebook.gauge import Gauge, ReadingOptions, Source, Time, gauges, read
from hyeto.notebook.rows import ModelRain, RegionalFit, Rows, Storm, explain
from hyeto.queries.answer import Answer
from hyeto.queries.catalog import Scope, entry_of
from hyeto.queries.columns import declared_columns
from hyeto.queries.frames import typed_table
from hyeto.queries.options import entry_named, options_of
from hyeto.queries.regional.site import Site
from hyeto.queries.running import answer_from
from hyeto.queries.station.design import LIMIT_COLUMNS
from hyeto.queries.station.events import DOUBT_COLUMNS

Variables: TypeAlias = str | float | Iterable[str | float]
Down: TypeAlias = Iterable[tuple[Time, Time]]
_Rows = TypeVar("_Rows", bound=Rows)
# The reading options that say something of one gauge alone, and so are not those of its neighbours.
_OF_ONE_GAUGE = ("station", "outages", "approve", "reject")


class SiteOptions(ReadingOptions, total=False):
    """The keywords that name a place in a regional model, or change the `Site` that is given.

    Keyword Args:
        annual_mm: The site's mean annual precipitation.
        region: "denmark", "copenhagen-east" or "copenhagen-west", or a region of `model`.
        model: The path of a model file, or the result of `regional_fit`. The default is SVK Skrift 26.
        attributes: The other regressors that the model needs, such as `{"height_m": 40}`.
    """

    annual_mm: float
    region: str
    model: str | PathLike[str] | RegionalFit
    attributes: Mapping[str, float]


@public
def ask(source: "Source | Site | None", name: str, /, *, unit: str = "um/s", **options: Any) -> Rows:
    """Ask any query by its name. Each query also has a function of its own, which lists its keywords.

    Args:
        source: Any source, the gauges of a network, a `Site`, or None if the options give all that is needed.
        name: The query's name, which is that of its command, such as "ranks" or "area-fixed".
        options: The query's keywords, and those of `ReadingOptions`.

    Example:
        >>> hyeto.ask("rain.csv", "ranks", variables="i10m", rate=3, unit="mm/h")
    """
    name = name.replace("_", "-")
    doubtful = name == "events" and options.pop("doubtful", False)
    each = entry_named(name).scope == Scope.STATION_OR_NETWORK and options.pop("each", False)
    show = options.pop("show", None)
    query, found = prepared(source, name, options)
    answers = _answers(query, found, each)
    rows = [row for answer in answers for row in answer.rows if not doubtful or row.verdict]
    also = (*DOUBT_COLUMNS * bool(doubtful), *LIMIT_COLUMNS * getattr(query, "intervals", False))
    result = _result(query, rows, unit, also, show)
    if isinstance(result, ModelRain):
        result.paths = tuple(path for gauge in found for path in gauge.paths)
    result.warnings = in_keywords(text for gauge in found for text in gauge.data.warnings)
    for answer in answers:
        explain(result, answer)
    return result


def forwarded(name: str, arguments: Mapping[str, Any]) -> Rows:
    """The answer for a named function, whose `locals()` are the arguments."""
    source, options = split_arguments(arguments)
    return ask(source, name, **options)


def split_arguments(arguments: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A function's source, and all its keywords."""
    options = dict(arguments)
    for others in ("reading", "options", "catchment"):
        options |= options.pop(others, {})
    return options.pop("source" if "source" in options else "network", None), options


def prepared(
    source: "Source | Site | None", name: str, keywords: Mapping[str, Any]
) -> tuple[Any, list[Gauge]]:
    """The query, and the gauges that it reads. Its own station comes first."""
    options, scope = dict(keywords), entry_named(name).scope
    own = [
        keyword
        for keyword in options
        if keyword in ReadingOptions.__annotations__ and keyword not in options_of(name)
    ]
    reading = cast(ReadingOptions, {keyword: options.pop(keyword) for keyword in own})
    if isinstance(source, Site):
        if name not in ("design", "idf") and scope not in (Scope.NONE, Scope.STATION_OR_NONE):
            raise InputError(f"{name} needs a gauge's rain, and a site has none: give a path or a Series")
        source, options["site"] = None, source
    neighbours = options.pop("neighbours", None) if scope == Scope.STATION_AND_NEIGHBOURS else None
    query = query_from(name, options)
    scope = entry_of(query).scope
    if source is None:
        if scope not in (Scope.NONE, Scope.STATION_OR_NONE):
            raise InputError(f"{name} needs a source: give a path, a Series, a DataFrame or a DataArray")
        if reading:
            raise InputError(f"a site is not read from a file: leave out {', '.join(reading)}")
        return query, []
    if scope == Scope.NONE or (name == "storm" and query.site):
        raise InputError("the regional model needs no gauge: give a source or a site, not both")
    rows_name_station = "station" in declared_columns(entry_of(query).row)
    if scope == Scope.NETWORK or (rows_name_station and scope != Scope.STATION_AND_NEIGHBOURS):
        return query, gauges(source, reading, network=scope == Scope.NETWORK)
    gauge = read(source, **reading)
    if neighbours is None or (isinstance(neighbours, list | tuple) and not neighbours):
        return query, [gauge]
    others = _neighbours(gauge, neighbours, reading)
    return replace(query, neighbours=tuple(other.station for other in others)), [gauge, *others]


def _neighbours(gauge: Gauge, source: Any, reading: ReadingOptions) -> list[Gauge]:
    """They are read as the gauge is, unless they are already read. A source with many may hold it too."""
    each = (
        source.values()
        if isinstance(source, dict)
        else source
        if isinstance(source, list | tuple)
        else [source]
    )
    shared = {name: value for name, value in reading.items() if name not in _OF_ONE_GAUGE}
    already_read = all(isinstance(item, Gauge) for item in each)
    found = gauges(source, cast(ReadingOptions, {} if already_read else shared), network=True)
    if len(found) == len(each) and any(other.station == gauge.station for other in found):
        raise InputError(
            f"a neighbour is named {gauge.station} too: give a dictionary from its id to its source"
        )
    return [other for other in found if other.station != gauge.station]


def _answers(query: Any, found: Sequence[Gauge], each: bool) -> list[Answer[Any]]:
    """One answer, or one for each gauge where the rows name their station."""
    scope, records = entry_of(query).scope, [gauge.record for gauge in found]
    if scope == Scope.STATION or each:
        return [answer_from(query, record.station.id, [record]) for record in records]
    whole = not found or scope == Scope.NETWORK or (scope == Scope.STATION_OR_NETWORK and len(found) > 1)
    return [answer_from(query, "" if whole else found[0].station, records)]


def _result(query: Any, rows: Sequence[Any], unit: str, also: Sequence[str], show: str | None) -> Rows:
    entry = entry_of(query)

    def filled(result: _Rows, part: str | None = show) -> _Rows:
        table, result._dtypes = typed_table(entry.row, rows, unit, also, part)
        result[:], result.columns, result._formats = table.rows, list(table.columns), table.columns
        return result

    if entry.name in ("storm", "profile"):
        storm = filled(Storm())
        storm.step_min = query.step_min if entry.name == "storm" else 60 * query.step_hours
        return storm
    if entry.name == "series":
        series = filled(ModelRain())
        series.account, series._series = filled(Rows(), "account"), rows[0]
        return series
    if entry.name == "regional-fit":
        fit = filled(RegionalFit())
        fit.model_text = rows[0].model_text
        return fit
    return filled(Rows())
