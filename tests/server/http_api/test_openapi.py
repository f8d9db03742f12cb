import json
import subprocess
import sys
from datetime import UTC, datetime
from importlib import import_module

import pytest
from openapi_schema_validator import OAS30Validator
from openapi_spec_validator import validate

from tests.server.http_api.test_rows import OF_NO_STATION, OF_STATION

PATHS = [
    *(f"stations/a/{each}" for each in OF_STATION),
    *OF_NO_STATION,
    *("stations", "stations.geojson", "collections/stations/items", "review-queue", "stations/a/faults"),
    "stations/a/series?end=2001-05-01&show=changes",
    "stations/a/rating?annual_mm=640&region=denmark",
    "area-fixed?stations=a,b&hours=1",
    "area-storm-centred?stations=a,b,c&start=2001-01-01&end=2001-01-02",
]


def test_a_validator_accepts_the_description(get):
    description = get("/v1/openapi.json")
    validate(description)
    assert "/v1/openapi.json" in description["paths"]


@pytest.mark.parametrize("asked", PATHS)
def test_an_answer_is_as_described(get, asked):
    description = get("/v1/openapi.json")
    path = "/v1/" + asked.partition("?")[0].replace("/a/", "/{station}/")
    [form, *_] = description["paths"][path]["get"]["responses"]["200"]["content"].values()
    OAS30Validator(form["schema"] | {"components": description["components"]}).validate(get(f"/v1/{asked}"))


def test_a_generated_client_works(server, get, tmp_path, monkeypatch):
    (tmp_path / "api.json").write_text(json.dumps(get("/v1/openapi.json")))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    options = "--path api.json --config config.json --meta none --output-path generated --fail-on-warning"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    subprocess.run(command, cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)

    def call(name, *station, **parameters):
        return import_module(f"generated.api.{name}").sync(*station, client=client, **parameters)

    with import_module("generated").Client(server.http_url, httpx_args={"trust_env": False}) as client:
        design = call("rows.station_design", "a", variables=["i10m", "dph"], return_periods=[10, 100])
        rain = call("rows.station_rain", "a", start=datetime(2000, 12, 31, tzinfo=UTC), page_size=2)
        assert "gone" in call("rows.station_events", "gone").error
        assert call("rows.stations").rows[0].id == call("documents.stations_geojson").features[0].id == "a"
        assert call("rows.pmp", m5=80).rows[-1].return_period_years is None
    expected = get("/v1/stations/a/design?variables=i10m,dph&return_periods=10,100")
    assert [row.to_dict() for row in design.rows] == expected["rows"]
    assert design.basis.observed_years == expected["basis"]["observed_years"]
    assert (rain.rows[0].depth_mm, rain.rows[1].start_time.year) == (None, 2001)
    assert rain.next_page_token
