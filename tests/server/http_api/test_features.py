"""The stations as GDAL reads them, which is the library under QGIS and most other map programs."""

import json
import struct
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pyogrio.raw
import pytest

from tests.harness.web import request

ITEMS = "/v1/collections/stations/items"
IDS = [*"abcde", "fiji", "nø:where"]


@pytest.fixture(scope="module")
def read():
    """In a process of its own: GDAL holds Python's lock while it waits for the server on the other thread."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        with ProcessPoolExecutor(1, get_context("spawn")) as gdal:

            def read(source, **how):
                meta, _, shapes, columns = gdal.submit(pyogrio.raw.read, source, **how).result()
                return meta, shapes, dict(zip(meta["fields"], columns, strict=True))

            yield read


def test_gdal_opens_the_service_and_follows_its_pages(server, read):
    meta, shapes, columns = read(f"OAPIF:{server.http_url}/v1", layer="stations", PAGE_SIZE=2)
    assert list(columns["id"]) == IDS
    assert (meta["geometry_type"], meta["crs"]) == ("Point", "EPSG:4326")
    assert struct.unpack("<dd", shapes[0][5:]) == (12.5, 55.7)
    assert shapes[-1] is None
    assert (columns["name"][0], columns["state"][0], columns["tip_mm"][0]) == ("=Ærø a", "unknown", 0.2)


def test_gdal_asks_for_a_box(server, read):
    _, _, columns = read(f"OAPIF:{server.http_url}/v1", layer="stations", bbox=(12.4, 55.71, 12.6, 55.75))
    assert list(columns["id"]) == ["b", "c"]


def test_gdal_opens_the_geojson(server, read):
    assert list(read(f"GeoJSON:{server.http_url}/v1/stations.geojson")[2]["id"]) == IDS


def test_next_links_keep_the_box(server, get):
    path, found = f"{ITEMS}?bbox=12.4,55.71,12.6,55.77&limit=2&datetime=../2020-01-01T00:00:00Z", []
    while path:
        page = get(path.removeprefix(server.http_url))
        found.append([feature["id"] for feature in page["features"]])
        path = next((link["href"] for link in page["links"] if link["rel"] == "next"), "")
    assert found == [["b", "c"], ["d", "nø:where"]]  # by the standard, no position is in every box


def test_a_box_may_cross_the_180th_meridian(get):
    assert get(f"{ITEMS}?bbox=160,-50,-170,0&limit=999999")["features"][0]["id"] == "fiji"


def test_one_item_and_the_extent(server, get):
    reply = request("GET", f"{server.http_url}{ITEMS}/fiji?f=json")
    assert reply.headers["Content-Type"] == "application/geo+json"
    assert json.loads(reply.text)["geometry"] == {"type": "Point", "coordinates": [-179.5, -17]}
    [box] = get("/v1/collections")["collections"][0]["extent"]["spatial"]["bbox"]
    assert box == pytest.approx([-179.5, -17, 12.525, 55.78])
    get(f"{ITEMS}/gone", 404)
    get("/v1/collections/rivers", 404)


@pytest.mark.parametrize(
    "query", ["limit=0", "bbox=1,2,3", "bbox=0,60,10,50", "datetime=x", "datetime=..", "f=html", "x=1"]
)
def test_a_wrong_parameter_is_named(get, query):
    assert query.partition("=")[0] in get(f"{ITEMS}?{query}", 400)["error"]


def test_links_lead_back_through_a_proxy(server):
    reply = request(
        "GET", f"{server.http_url}/v1/", X_Forwarded_Proto="https", X_Forwarded_Host="rain.example"
    )
    assert {link["rel"]: link["href"] for link in json.loads(reply.text)["links"]} == {
        "self": "https://rain.example/v1",
        "service-desc": "https://rain.example/v1/openapi.json",
        "conformance": "https://rain.example/v1/conformance",
        "data": "https://rain.example/v1/collections",
    }
