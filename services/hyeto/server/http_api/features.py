"""The stations as GeoJSON (RFC 7946), and as OGC API - Features - Part 1: Core."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any, Literal, NamedTuple
from urllib.parse import quote, urlencode

from hyeto.errors import InputError
from hyeto.queries.option_values import value_of
from hyeto.queries.options import Option, read_options
from hyeto.rpc.client.ask import call
from hyeto.rpc.client.connection import Connection
from hyeto.server.http_api.answers import each_page, table_in
from hyeto.server.http_api.endpoint import Asked
from hyeto.server.http_api.stations import STATION_OPTIONS, station_endpoints

JSON, GEOJSON = "application/json", "application/geo+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
DEFAULT_LIMIT, MAX_LIMIT = 500, 5000  # as the pages of gRPC

_COLLECTION = "/v1/collections/stations"
_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_STANDARD = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf"
_STATIONS = next(station_endpoints())
_F = {"f": Option("f", Literal["json"])}  # many clients add it
_ITEM_OPTIONS = _F | {
    "limit": Option("limit", int, DEFAULT_LIMIT),
    "bbox": Option("bbox", tuple[float, ...]),
    "datetime": Option("datetime", str),
    "page_token": Option("page_token", str),
}


class DocumentRequest(NamedTuple):
    """`origin` is the scheme and host that the caller used, which links start with."""

    connection: Connection
    origin: str
    station: str
    given: Mapping[str, Any]


@dataclass(frozen=True)
class Document:
    """A route whose answer is not rows. `schema` names its form in the OpenAPI description.

    One with no `role` tells nothing of the stations, and needs no token.
    """

    path: str
    name: str
    description: str
    read: Callable[[DocumentRequest], dict[str, Any]]
    schema: str
    role: str | None = "read"
    content_type: str = JSON
    options: Mapping[str, Option] = field(default_factory=lambda: _F)


def feature_documents() -> list[Document]:
    # fmt: off
    return [
        Document("/v1/stations.geojson", "stations_geojson", "The stations with their states, as GeoJSON.",
                 _all_features, "FeatureCollection", content_type=GEOJSON, options=STATION_OPTIONS),
        Document("/v1", "landing_page", "The landing page of OGC API - Features.", _landing, "Linked", None),
        Document("/v1/conformance", "conformance", "The parts of OGC API - Features that are offered.",
                 _conformance, "Conformance", None),
        Document("/v1/collections", "collections", "The one collection of features.", _collections, "Linked"),
        Document(_COLLECTION, "collection", "The stations as a collection.", _collection, "Linked"),
        Document(f"{_COLLECTION}/items", "features", "One page of the stations as features.",
                 _items, "FeatureCollection", content_type=GEOJSON, options=_ITEM_OPTIONS),
        Document(f"{_COLLECTION}/items/{{station}}", "feature", "One station as a feature.",
                 _item, "Feature", content_type=GEOJSON),
    ]
    # fmt: on


def _link(request: DocumentRequest, rel: str, path: str, content_type: str = JSON) -> dict[str, str]:
    return {"href": request.origin + path, "rel": rel, "type": content_type}


def _landing(request: DocumentRequest) -> dict[str, Any]:
    links = [
        _link(request, "self", "/v1"),
        _link(request, "service-desc", "/v1/openapi.json", OPENAPI),
        _link(request, "conformance", "/v1/conformance"),
        _link(request, "data", "/v1/collections"),
    ]
    return {"title": "hyeto", "description": "Rain gauges, their rain, and design rain.", "links": links}


def _conformance(_: DocumentRequest) -> dict[str, Any]:
    return {"conformsTo": [f"{_STANDARD}/{part}" for part in ("core", "oas30", "geojson")]}


def _collections(request: DocumentRequest) -> dict[str, Any]:
    return {"links": [_link(request, "self", "/v1/collections")], "collections": [_collection(request)]}


def _collection(request: DocumentRequest) -> dict[str, Any]:
    found = {
        "id": "stations",
        "title": "Stations",
        "description": "The rain gauges, with their present states and their settings.",
        "itemType": "feature",
        "crs": [_CRS84],
        "links": [
            _link(request, "self", _COLLECTION),
            _link(request, "items", f"{_COLLECTION}/items", GEOJSON),
        ],
    }
    if not (places := list(_places(request.connection))):
        return found
    east, north = zip(*places, strict=True)
    box = [min(east), min(north), max(east), max(north)]
    return found | {"extent": {"spatial": {"bbox": [box], "crs": _CRS84}}}


def _places(connection: Connection) -> Iterator[tuple[float, float]]:
    token = None
    while token != "":
        page = call(connection, "ListStations", page_size=MAX_LIMIT, page_token=token)
        yield from ((each.longitude, each.latitude) for each in page.stations if each.HasField("latitude"))
        token = page.next_page_token


def _features(asked: Asked, page_size: int = MAX_LIMIT) -> Iterator[dict[str, Any]]:
    for page in each_page(_STATIONS, asked, page_size):
        for row in table_in(_STATIONS, asked, page).rows:
            point = {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]}
            geometry = None if row["latitude"] is None else point
            yield {"type": "Feature", "id": row["id"], "geometry": geometry, "properties": row}


def _all_features(request: DocumentRequest) -> dict[str, Any]:
    features = list(_features(Asked(request.connection, "", request.given)))
    return {"type": "FeatureCollection", "features": features}


def _item(request: DocumentRequest) -> dict[str, Any]:
    [feature] = _features(Asked(request.connection, request.station, {}))
    own = _link(request, "self", f"{_COLLECTION}/items/{quote(request.station)}", GEOJSON)
    return feature | {"links": [own, _link(request, "collection", _COLLECTION)]}


def _items(request: DocumentRequest) -> dict[str, Any]:
    values = read_options(request.given, _ITEM_OPTIONS)
    if (limit := min(values.get("limit", DEFAULT_LIMIT), MAX_LIMIT)) < 1:
        raise InputError(f"limit is {limit}, and must be at least 1")
    holds = _box(values.get("bbox", (-180, -90, 180, 90)))
    _check_datetime(values.get("datetime"))
    asked = Asked(request.connection, "", {}, page_token=values.get("page_token", ""))
    features = _features(asked, max(limit + 1, DEFAULT_LIMIT * ("bbox" in values)))
    # By the standard, a feature with no geometry is in every box.
    inside = (each for each in features if not each["geometry"] or holds(*each["geometry"]["coordinates"]))
    found = list(islice(inside, limit + 1))

    def link(rel: str, **changed: str) -> dict[str, str]:
        query = urlencode({**request.given, **changed}, doseq=True)
        return _link(request, rel, f"{_COLLECTION}/items?{query}".removesuffix("?"), GEOJSON)

    links = [link("self")] + ([link("next", page_token=found[limit - 1]["id"])] if found[limit:] else [])
    del found[limit:]
    return {"type": "FeatureCollection", "numberReturned": len(found), "features": found, "links": links}


def _box(numbers: tuple[float, ...]) -> Callable[[float, float], bool]:
    """A box whose west edge is east of its east edge runs over the 180th meridian. Heights are not known."""
    if len(numbers) not in (4, 6):
        raise InputError("bbox must be west,south,east,north in degrees, such as 12.4,55.6,12.7,55.8")
    (west, south), (east, north) = numbers[:2], numbers[len(numbers) // 2 :][:2]
    if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
        raise InputError(
            "bbox must be west,south,east,north, within ±180 and ±90 degrees and with south first"
        )
    if west <= east:
        return lambda x, y: west <= x <= east and south <= y <= north
    return lambda x, y: (x >= west or x <= east) and south <= y <= north


def _check_datetime(text: str | None) -> None:
    """The standard needs the parameter, which matches every feature that has no time of its own."""
    if text is None:
        return
    ends = text.split("/")
    try:
        times = [value_of(datetime, end) for end in ends if end not in ("", "..")]
    except InputError as error:
        raise InputError(f"datetime: {error}") from None
    if len(ends) > 2 or not times or times != sorted(times):
        raise InputError("datetime must be a time, or START/END with .. for an open end")
