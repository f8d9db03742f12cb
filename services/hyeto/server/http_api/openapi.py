"""The OpenAPI 3.0 description of the routes, made from their options and rows."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import fields
from datetime import datetime
from enum import Enum
from importlib.metadata import version
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from hyeto.queries.answer import Basis
from hyeto.queries.columns import UNITS, declared_columns, table_of
from hyeto.queries.option_values import Duration, choices_of, form_of, is_list
from hyeto.queries.options import Option
from hyeto.rain.season import Season
from hyeto.server.http_api.endpoint import Endpoint
from hyeto.server.http_api.features import MAX_LIMIT, Document
from hyeto.server.http_api.stations import StationRow

Schema = dict[str, Any]

_TYPES = {str: "string", float: "number", int: "integer", bool: "boolean"}
_TEXT: Schema = {"type": "string"}
_INTEGER = {"type": "integer"}
_TEXTS: Schema = {"type": "array", "items": _TEXT}
_STATION = {"name": "station", "in": "path", "required": True, "description": "Its id.", "schema": _TEXT}
_FORMS = {
    Season: "A month or a range of them, such as 5-9 or dec-feb.",
    Duration: "Whole minutes, or such as 2h or 5d.",
    datetime: "ISO 8601, and UTC unless it has an offset.",
}
# An option needs no line here, and then has only its type.
_MEANINGS = {
    "all": "Also the time that files showed as observed.",
    "annual_mm": "The mean annual precipitation.",
    "bbox": "West, south, east and north, in degrees.",
    "datetime": "A time or START/END. A station has no time of its own, so every one matches.",
    "days": "How many days back the uptime reaches.",
    "doubtful": "Only the extremes that nobody has decided, and why each counts or not.",
    "format": "csv gives all the rows, with no pages. notes gives the warnings, refusals and basis as CSV.",
    "model": "The text of a regional model's file; SVK Skrift 26 by default.",
    "outage": "A time in which the gauge was down, for this answer only.",
    "outflows": "The basin and overflow volumes for these outflows in µm/s.",
    "page_size": "The most rows in a page of JSON: 500 by default, and at most 5,000.",
    "page_token": "The next_page_token of the page before.",
    "policy": "Which events count.",
    "rate": "Choose the thresholds to give this many peaks a year.",
    "region": "denmark, copenhagen-east or copenhagen-west, or one of the model's.",
    "return_period": "In years.",
    "return_periods": "In years.",
    "safety_factor": "The design value is the estimate plus this many standard deviations.",
    "show": "Which of the answer's tables the rows are.",
    "stations": "Their ids. A regional query also takes JSON with station, region and annual_mm for each.",
    "threshold": "Of a variable, in µm/s or mm whatever the unit is.",
    "unit": "A column whose name ends in its unit is renamed with it, as depth_mm is to depth_in.",
    "variables": "Such as i10m, i3h, dph, bv1 or ov@2.",
}
_ERRORS = {
    "400": "A parameter is unknown or wrong.",
    "401": "The token is missing, unknown or revoked.",
    "403": "The token lacks the role.",
    "404": "There is no such station.",
    "413": "The request is past a limit.",
    "422": "The data cannot answer it.",
    "429": "The server is busy: try again shortly.",
    "503": "The server cannot be reached: trying again is safe.",
}


def description_of(endpoints: Iterable[Endpoint], documents: Iterable[Document]) -> Schema:
    schemas, paths = _fixed_schemas(), _other_paths()
    for endpoint in endpoints:
        paths[endpoint.path] = _operations(endpoint, schemas)
    for document in documents:
        content = {document.content_type: {"schema": _ref(document.schema)}}
        operation = _operation(document, document.options.values(), content)
        paths[document.path] = {"get": operation | ({} if document.role else {"security": []})}
    # QGIS looks here for the size of a page.
    [limit] = (
        p for p in paths["/v1/collections/stations/items"]["get"]["parameters"] if p["name"] == "limit"
    )
    limit["schema"] |= {"minimum": 1, "maximum": MAX_LIMIT}
    return {
        "openapi": "3.0.3",
        "info": {"title": "hyeto", "version": version("hyeto"), "description": "Rain, and design rain."},
        "security": [{"token": []}, {}],
        "paths": dict(sorted(paths.items())),
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "parameters": {"limit": limit},
            "responses": {
                f"Error{status}": {"description": text, "content": _json(_ref("Error"))}
                for status, text in _ERRORS.items()
            },
            "schemas": schemas,
        },
    }


def _operations(endpoint: Endpoint, schemas: dict[str, Schema]) -> Schema:
    rows = list(endpoint.tables.values())
    schemas |= {row.__name__: _row_schema(row) for row in rows}
    page = "".join(row.__name__.removesuffix("Row") for row in rows) + "Page"
    row = _ref(rows[0].__name__) if len(rows) == 1 else {"anyOf": [_ref(row.__name__) for row in rows]}
    schemas[page] = _object(
        rows={"type": "array", "items": row},
        warnings=_TEXTS,
        refusals=_TEXTS | {"description": "Why each row that was asked for but is not there is missing."},
        basis=_ref("Basis"),
        next_page_token=_TEXT | {"description": "Empty on the last page."},
        **dict.fromkeys(endpoint.texts, _TEXT),
    )
    content = _json(_ref(page)) | {"text/csv": {"schema": _TEXT}}
    options = [*endpoint.options.values(), *endpoint.output_options.values()]
    operations = {"get": _operation(endpoint, options, content)}
    if endpoint.takes_body:
        body = _object([], **{name: _option_schema(option) for name, option in endpoint.options.items()})
        operations["post"] = _operation(endpoint, endpoint.output_options.values(), content) | {
            "operationId": f"post_{endpoint.name}",
            "requestBody": {
                "description": "Parameters that are too long for an address.",
                "content": _json(body),
            },
        }
    return operations


def _operation(route: Endpoint | Document, options: Iterable[Option], content: Schema) -> Schema:
    summary, _, more = route.description.partition("\n\n")
    return {
        "operationId": route.name,
        "tags": ["rows" if isinstance(route, Endpoint) else "documents"],
        "summary": summary,
        **({"description": more} if more else {}),
        "parameters": [_STATION] * ("{station}" in route.path) + list(map(_parameter, options)),
        "responses": {"200": {"description": "The answer.", "content": content}, **_error_responses()},
    }


def _error_responses() -> Schema:
    return {status: {"$ref": f"#/components/responses/Error{status}"} for status in _ERRORS}


def _parameter(option: Option) -> Schema:
    item = get_args(option.kind)[0] if option.many else option.kind
    form = f"Written as {form_of(get_args(item))}." if get_origin(item) is tuple else _FORMS.get(item)
    text = " ".join(filter(None, [_MEANINGS.get(option.name), form]))
    return {
        "name": option.name,
        "in": "query",
        "required": option.required,
        **({"description": text} if text else {}),
        **({"style": "form", "explode": False} if option.many else {}),
        "schema": _option_schema(option),
    }


def _option_schema(option: Option) -> Schema:
    default = option.default.value if isinstance(option.default, Enum) else option.default
    has_default = isinstance(default, str | int | float | tuple) and default not in ("", ())
    return _schema(option.kind) | ({"default": default} if has_default else {})


def _schema(kind: Any) -> Schema:
    """A value with a form of its own, such as a season, is text."""
    if get_origin(kind) is Annotated:
        return _schema(get_args(kind)[0])
    if get_origin(kind) in (UnionType, Union):
        [schema] = (_schema(each) for each in get_args(kind) if each is not NoneType)
        return schema | {"nullable": True} | ({"enum": [*schema["enum"], None]} if "enum" in schema else {})
    if is_list(kind):
        return {"type": "array", "items": _schema(get_args(kind)[0])}
    if choices := choices_of(kind):
        return _TEXT | {"enum": list(choices)}
    return _TEXT | {"format": "date-time"} if kind is datetime else {"type": _TYPES.get(kind, "string")}


def _row_schema(row: type) -> Schema:
    """A column is required if it is there whatever the unit and the options are."""
    hints, declared = get_type_hints(row), declared_columns(row)
    kinds = [hints.get(name) or get_type_hints(getattr(row, name).fget)["return"] for name in declared]
    properties: dict[str, Schema] = {}
    always = [name for name, column in declared.items() if column.shown == "always"]
    for unit in UNITS:
        names = table_of(row, (), unit, declared).columns
        properties |= {name: _schema(kind) for name, kind in zip(names, kinds, strict=True)}
        always = [name for name in always if name in names]
    text = inspect.getdoc(row) or ""
    return _object(always, **properties) | (
        {} if text.startswith(f"{row.__name__}(") else {"description": text}
    )


def _fixed_schemas() -> dict[str, Schema]:
    basis = {field.name: _schema(get_type_hints(Basis)[field.name]) for field in fields(Basis)}
    links = {"type": "array", "items": _ref("Link")}
    point = _object(type=_word("Point"), coordinates=_schema(tuple[float, ...]))
    return {
        "Error": _object(error=_TEXT),
        "Basis": _object(**basis | {"verdicts": _ref("Verdicts")}) | {"nullable": True},
        "Verdicts": {"type": "object", "additionalProperties": _INTEGER},
        "Link": _object(href=_TEXT, rel=_TEXT, type=_TEXT),
        "Linked": _object(links=links),
        "Conformance": _object(conformsTo=_TEXTS),
        "Description": {"type": "object"},
        "Feature": _object(
            ["type", "id", "geometry", "properties"],
            type=_word("Feature"),
            id=_TEXT,
            geometry=point | {"nullable": True},
            properties=_ref(StationRow.__name__),
            links=links,
        ),
        "FeatureCollection": _object(
            ["type", "features"],
            type=_word("FeatureCollection"),
            features={"type": "array", "items": _ref("Feature")},
            numberReturned=_INTEGER,
            links=links,
        ),
    }


def _other_paths() -> Schema:
    """Those that are not for reading rain."""
    number, flag = _schema(float), _schema(bool)
    reading = _object(
        ["station", "time"],
        station=_TEXT,
        time=_schema(datetime),
        **dict.fromkeys(("tips", "counter", "sequence"), _INTEGER),
        status=_object([], fault=flag),
        depth=_object(["depth_mm"], depth_mm=number, interval_min=_INTEGER),
        total_mm=number,
        heater=flag,
    )
    refusal = _object(position=_INTEGER, reason=_TEXT, set_aside=flag)
    receipt = _object(accepted=_INTEGER, refusals={"type": "array", "items": refusal})
    send = {
        "operationId": "send_readings",
        "tags": ["service"],
        "summary": "Store readings. `hyeto serve` and the gateway take them, and the dashboard does not.",
        "description": "A reading has one of tips, status, counter, depth and total_mm.",
        "requestBody": {"required": True, "content": _json({"type": "array", "items": reading})},
        "responses": {"200": {"description": "They are durable.", "content": _json(receipt)}}
        | _error_responses(),
    }
    paths: Schema = {"/v1/readings": {"post": send}}
    for name, text in (("healthz", "It runs."), ("readyz", "It can answer."), ("metrics", "For Prometheus.")):
        answers = {"200": {"description": text, "content": {"text/plain": {"schema": _TEXT}}}}
        paths[f"/{name}"] = {"get": {"operationId": name, "tags": ["service"], "responses": answers}}
    return paths


def _object(required: list[str] | None = None, /, **properties: Mapping[str, Any]) -> Schema:
    """All its properties are required unless some are named."""
    names = list(properties) if required is None else required
    return {"type": "object", "properties": properties} | ({"required": names} if names else {})


def _word(word: str) -> Schema:
    return _TEXT | {"enum": [word]}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _json(schema: Schema) -> Schema:
    return {"application/json": {"schema": schema}}
