import csv
import io
import json
from dataclasses import dataclass
from urllib.parse import unquote

import pytest

from hyeto.client import Client
from hyeto.design.model_file import published_text
from hyeto.queries import catalog
from hyeto.queries.answer import Answer
from hyeto.queries.columns import Millimetres
from hyeto.queries.options import query_names
from hyeto.queries.station.events import EventsQuery
from hyeto.rain.policy import Policy
from hyeto.server.http_api import answers
from tests.harness.embedded import embedded
from tests.harness.web import request
from tests.queries.catalog.examples import NOW

SITE = "annual_mm=640&region=denmark"
# Each is asked of the command and of the route, with the same options.
OF_STATION = [
    "events?start=2001-01-01T10:10Z&end=2001-06-01",
    "events?doubtful=true",
    "outages?",
    "rain?step=month&unit=inches",
    "pds?variables=i10m&threshold=4&season=may-sep&unit=mm/h",
    "ranks?durations=2h&rate=2&formula=california",
    "design?variables=i10m,dph&return_periods=10,100&safety_factor=1&outage=2003-01-10/2003-04-24",
    "idf?durations=2h,10&intervals=true&unit=mm",
    "maxima?outflows=1",
    "yearly?variables=dph",
    f"rarity?at=2001-01-01T10:10Z&{SITE}",
    "uptime?by=year",
    "storm?return_period=10&duration=60&step=5&unit=l/s/ha",
    "pmp?hours=6,24&ratios=6=0.7",
    "profile?annual_mm=900&step_hours=3",
    "wettest?policy=all",
    "periods?",
    "deviations?",
    "loads?",
]
OF_NO_STATION = [
    f"design?{SITE}",
    f"idf?{SITE}",
    f"storm?{SITE}&return_period=10&duration=60&kind=box",
    "pmp?m5=80",
    "uptime?by=all",
]


def flags(query):
    pairs = (pair.split("=", 1) for pair in query.split("&") if pair)
    return [f"--{name.replace('_', '-')}" + f"={value}" * (value != "true") for name, value in pairs]


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("asked", [*(f"stations/a/{each}" for each in OF_STATION), *OF_NO_STATION])
def test_a_route_gives_its_commands_rows(server, get, hyeto, asked):
    path, query = asked.split("?")
    source = ["--station=a"] * ("/" in path) + [f"--server={server.address}"] * (
        "/" in path or path == "uptime"
    )
    command = [path.rpartition("/")[2], *flags(query), *source]
    assert get(f"/v1/{asked}")["rows"] == json.loads(hyeto(*command, "--format=json").stdout)
    assert (
        request("GET", f"{server.http_url}/v1/{asked}&format=csv").text
        == hyeto(*command, "--format=csv").stdout
    )


def test_reviews_and_loads_are_those_of_their_commands(tmp_path, hyeto, tips_file):
    with embedded(tmp_path / "data") as server:
        at = ("--server", server.address, "--station", "garden")
        hyeto("send", tips_file, *at)

        def same(name, *command):
            rows = json.loads(request("GET", f"{server.http_url}/v1/stations/garden/{name}").text)["rows"]
            assert rows == json.loads(hyeto(*command, *at, "--format=json").stdout)
            return rows

        [waiting, *_] = same("review-queue", "review")
        hyeto("review", *at, "--reject", waiting["start_time"], "--who", "ann", "--why", "a hose")
        assert same("reviews", "review", "--history")[0]["why"] == "a hose"
        assert same("loads", "loads")[0]["files"] == "garden.csv"
        same("periods?all=true", "periods", "--all")


def test_the_stations_have_the_columns_of_both_commands(server, get, hyeto):
    rows = get("/v1/stations")["rows"]
    for command in ("stations", "network"):
        own = json.loads(hyeto(command, "--server", server.address, "--format=json").stdout)
        assert len(rows) == len(own) == 7
        assert all(
            one.items() <= (row | {"station": row["id"]}).items() for one, row in zip(own, rows, strict=True)
        )
    assert get("/v1/stations/n%C3%B8:where")["rows"] == rows[-1:]
    assert get("/v1/stations?state=raining")["rows"] == []


def test_an_answer_carries_its_basis_and_refusals(get):
    found = get("/v1/stations/a/design?variables=i10m&return_periods=0.01&return_periods=100")
    assert list(found) == ["rows", "warnings", "refusals", "basis", "next_page_token"]
    assert [row["return_period_years"] for row in found["rows"]] == [100]
    assert found["basis"]["observed_years"] == pytest.approx(11.97, abs=0.02)
    assert found["refusals"][0].startswith("i10m: ")


def test_pages_give_every_row_once(server, get):
    times, token = [], ""
    while True:
        page = get(f"/v1/stations/a/events?page_size=100&page_token={token}")
        times += [row["start_time"] for row in page["rows"]]
        if not (token := page["next_page_token"]):
            break
    with Client(server.address) as client:
        assert len(set(times)) == len(times) == len(client.ask("a", EventsQuery()).rows) > 400


def test_a_csv_runs_past_the_largest_page(server):
    reply = request(
        "GET", f"{server.http_url}/v1/stations/a/rain?step=1&start=2001-01-01&end=2001-01-09&format=csv"
    )
    rows = csv_rows(reply.text)
    assert len({row["start_time"] for row in rows}) == len(rows) == 8 * 1440
    assert rows[0]["depth_mm"] == ""


def test_a_csv_that_is_too_large_is_refused_and_not_cut(get, monkeypatch):
    monkeypatch.setattr(answers, "MAX_RESPONSE_BYTES", 1000)
    assert "shorter period" in get("/v1/stations/a/events?format=csv", 413)["error"]


def test_a_csv_keeps_its_warnings(server, get):
    path = "/v1/stations/a/design?variables=i10m&return_periods=0.01,100"
    found, reply = get(path), request("GET", f"{server.http_url}{path}&format=csv")
    assert int(reply.headers["Hyeto-Warning-Count"]) == len(found["warnings"]) > 0
    assert unquote(reply.headers["Hyeto-Warnings"]).startswith(found["warnings"][0])
    assert unquote(reply.headers["Hyeto-Refusals"]) == found["refusals"][0]
    notes = csv_rows(request("GET", f"{server.http_url}{path}&format=notes").text)
    assert [note["text"] for note in notes if note["kind"] == "warning"] == found["warnings"]
    assert {"kind": "policy", "text": "default"} in notes


def test_a_name_is_no_formula_in_a_csv(server):
    assert csv_rows(request("GET", f"{server.http_url}/v1/stations?format=csv").text)[0]["name"] == "'=Ærø a"


def test_an_offset_survives_the_address(get):
    rows = get("/v1/stations/a/rain?start=2001-01-02T00:00+02:00&end=2001-01-03T00:00:00+02:00&step=1d")[
        "rows"
    ]
    assert [(row["start_time"], row["end_time"]) for row in rows] == [
        ("2001-01-01T22:00:00Z", "2001-01-02T22:00:00Z")
    ]


def test_the_tables_of_a_model_series_add_up(get):
    path = "/v1/stations/a/series?start=2001-04-01&end=2001-05-01&neighbour=b"
    events, minutes, changes = (
        get(f"{path}&show={name}")["rows"] for name in ("events", "minutes", "changes")
    )
    assert sum(row["depth_mm"] for row in minutes) == pytest.approx(sum(row["depth_mm"] for row in events))
    assert [(row["action"], row["observed_min"]) for row in changes] == [("unfilled", -3 * 1440)]


def test_too_many_minutes_are_refused(get, monkeypatch):
    monkeypatch.setattr("hyeto.server.http_api.queries.MAX_ROWS", 10)
    assert "with start and end" in get("/v1/stations/a/series?end=2001-05-01&show=minutes", 413)["error"]


def test_a_model_is_fitted_and_used_by_posting(server, get):
    def post(path, **body):
        reply = request("POST", server.http_url + path, json.dumps(body))
        assert reply.status == 200, reply.text
        return json.loads(reply.text)

    members = [{"station": id, "region": "denmark", "annual_mm": 620 + 9 * n} for n, id in enumerate("abcde")]
    fit = post("/v1/regional-fit?show=coefficients", stations=members, variables=["i10m"], min_years=5)
    assert {row["parameter"] for row in fit["rows"]} >= {"rate", "mu"}
    assert post(f"/v1/design?{SITE}", model=fit["model_text"])["basis"]["method"].count("fitted")
    assert post(f"/v1/design?{SITE}", model=published_text())["rows"] == get(f"/v1/design?{SITE}")["rows"]


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        (
            "stations/a/design?return_period=10",
            400,
            "no parameter 'return_period': did you mean return_periods?",
        ),
        ("stations/a/design?fromat=csv", 400, "did you mean format?"),
        ("stations/a/design?format=xml", 400, "format: 'xml' is not one of json, csv, notes"),
        ("stations/a/design?variables=", 400, "variables: '' is not a list"),
        ("stations/a/design?rate=1&rate=2", 400, "rate is given twice"),
        ("stations/a/design?page_size=5", 400, "no parameter 'page_size'"),
        ("stations/a/design?variables=%FF", 400, "variable"),
        ("stations/a/events?page_size=-1", 400, "must not be negative"),
        ("stations/a/events?page_size=99999999999", 400, "page_size: '99999999999' is not a whole number"),
        ("stations/a/events?page_token=x", 400, "page_token is not one that this call gave"),
        ("stations/a/events?format=csv&page_size=5", 400, "a CSV always holds all the rows"),
        ("stations/a/storm?return_period=2&duration=60&step=5&unit=mm", 400, "unit: 'mm' is not one of"),
        (f"stations/a/storm?return_period=2&duration=60&step=5&{SITE}", 400, "give one source"),
        ("pmp?m5=50&area_km2=9&area_factors=24=0.9", 400, "give area_km2= for the formula"),
        ("stations?days=0", 400, "days is 0"),
        ("stations/a%20b/events", 400, "is not an id"),
        ("stations/a/rain?step=1", 413, "take longer ones"),
        ("stations/fiji/design", 422, "gives no design rain"),
        ("stations/gone/events", 404, "gone"),
        ("stations/gone", 404, "gone"),
        ("stations/a/event", 404, "did you mean events?"),
        ("stations/a/events/", 404, "did you mean events?"),
        ("events", 404, "/v1/stations/ID/events"),
    ],
)
def test_a_fault_is_named(get, path, status, message):
    text = get(f"/v1/{path}", status)["error"]
    assert message in text
    assert "--" not in text


def test_warnings_name_parameters(get):
    warnings = get("/v1/stations/a/pds?variables=i10m&threshold=0.5")["warnings"]
    assert any(text.endswith("try rate=3") for text in warnings)


@pytest.mark.parametrize("name", query_names())
def test_every_query_has_a_route(get, name):
    assert {f"/v1/{name}", f"/v1/stations/{{station}}/{name}"} & set(get("/v1/openapi.json")["paths"])


@dataclass(frozen=True)
class WettestEventRow:
    depth_mm: Millimetres


@dataclass(frozen=True)
class WettestEventQuery:
    """The largest event."""

    policy: Policy = Policy.DEFAULT

    def run(self, record):
        return Answer(
            (WettestEventRow(max(event.depth_mm for event in record.events())),), warnings=(self.policy,)
        )


def test_a_new_entry_of_the_catalog_is_served_and_described(tmp_path, tips_file, hyeto, monkeypatch):
    """It borrows the call of another query, whose messages have its fields."""
    entry = catalog.Entry("largest", WettestEventQuery, WettestEventRow, "GetWettestDays")
    entries = (*(each for each in catalog.CATALOG if each.call != entry.call), entry)
    monkeypatch.setattr(catalog, "CATALOG", entries)
    monkeypatch.setattr("hyeto.server.query_service.queries.CATALOG", entries)
    monkeypatch.setitem(catalog._BY_QUERY, WettestEventQuery, entry)
    with embedded(tmp_path / "data", clock=lambda: NOW.replace(year=2021)) as server:
        hyeto("send", tips_file, "--server", server.address)
        found, description = (
            json.loads(request("GET", f"{server.http_url}/v1/{path}").text)
            for path in ("stations/garden/largest?policy=all&unit=inches", "openapi.json")
        )
    assert (found["rows"], found["warnings"]) == ([{"depth_in": pytest.approx(4.8 / 25.4)}], ["all"])
    operation = description["paths"]["/v1/stations/{station}/largest"]["get"]
    assert [each["name"] for each in operation["parameters"]] == ["station", "policy", "format", "unit"]
    assert "depth_mm" in description["components"]["schemas"]["WettestEventRow"]["properties"]
