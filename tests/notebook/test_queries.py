"""The functions, held to the catalog and to the commands' rows."""

import inspect
import json
import pkgutil
from typing import get_args

import pandas as pd
import pytest

import hyeto as api
from hyeto import client
from hyeto.keywords import OPTION_NAMES
from hyeto.queries import catalog
from hyeto.queries.options import build_query, options_in, options_of
from hyeto.queries.station.outages import OutageRow
from hyeto.rain.minutes import time_text
from tests.queries.catalog.examples import QUERIES

pytestmark = pytest.mark.filterwarnings("ignore::hyeto.HyetoWarning")

SITE, AT_SITE = api.Site(640, "denmark"), "--annual-mm 640 --region denmark"
RENAMED = {"design": "design_rain", "storm": "design_storm", "series": "model_series", "rain": "rain_totals"}
FUNCTIONS = {e.name: RENAMED.get(e.name, e.name.replace("-", "_")) for e in catalog.CATALOG} | {"idf": "idf"}
# A query may be without a function of its own, since `ask` serves it.
FUNCTIONS = {query: name for query, name in FUNCTIONS.items() if name in api.__all__}
PUBLIC = [name for name in api.__all__ if name.islower()]
# `variables` takes durations and outflows, and files have no positions by which to choose neighbours.
NO_KEYWORD = {"durations", "outflows", "max_distance_km"}

# FILE is one gauge, FILES are five, and TABLE lists them. The calls take all five.
CALLS = {
    "outages FILE": lambda n: api.outages(n[0]),
    "ranks FILE --durations 10,2h --formula california --unit mm": lambda n: api.ranks(
        n[0], [10, "2h"], formula="california", unit="mm"
    ),
    "design FILE --durations 10,60 --intervals --unit mm/h": lambda n: api.design_rain(
        n[0], [10, 60], intervals=True, unit="mm/h"
    ),
    "idf FILE --durations 60,5 --rate 3": lambda n: api.idf(n[0], [60, 5], rate=3),
    f"idf {AT_SITE} --unit l/s/ha": lambda n: api.idf(SITE, unit="l/s/ha"),
    "maxima FILE --variables dph --season 5-9": lambda n: api.maxima(n[0], "dph", season=(5, 9)),
    "yearly FILE --durations 10": lambda n: api.yearly(n[0], 10),
    f"rarity FILE --at 2010-01-08T00:02 {AT_SITE}": lambda n: api.rarity(n[0], "2010-01-08T00:02", site=SITE),
    "uptime FILE --by month --end 2011-01-01": lambda n: api.uptime(n[0], "month", end="2011-01-01"),
    "rain FILE --step 720 --end 2010-02-01": lambda n: api.rain_totals(n[0], 720, end="2010-02-01"),
    "wettest FILE": lambda n: api.wettest(n[0]),
    "pmp --m5 80 --annual-mm 1200 --hours 6,24": lambda n: api.pmp(m5=80, annual_mm=1200, hours=[6, 24]),
    f"pmp {AT_SITE} --unit inches": lambda n: api.pmp(SITE, unit="inches"),
    "pmp FILE --fixed-days --hours 6 --ratios 6=0.7": lambda n: api.pmp(
        n[0], hours=6, fixed_days=True, ratios={6: 0.7}
    ),
    "profile --m5 80 --annual-mm 900 --step-hours 3": lambda n: api.profile(
        m5=80, annual_mm=900, step_hours=3
    ),
    f"storm {AT_SITE} --return-period 5 --duration 30 --kind box --unit mm/h": lambda n: api.design_storm(
        SITE, 5, 30, 30, kind="box", unit="mm/h"
    ),
    f"regional predict {AT_SITE} --variables i10m": lambda n: api.regional(SITE, 10),
    f"regional rate FILE {AT_SITE}": lambda n: api.rating(n[0], SITE),
    "regional fit FILES --stations TABLE --variables i10m --min-years 5 --show trends": lambda n: (
        api.regional_fit(
            n, pd.read_csv(n[0].with_name("stations.txt")), variables=10, min_years=5, show="trends"
        )
    ),
    "area fixed FILES --hours 1 --area-km2 30": lambda n: api.area_fixed(n, 1, area_km2=30),
    "area storm-centred FILES --start 2010-01-07 --end 2010-01-09": lambda n: api.area_storm_centred(
        n, "2010-01-07", "2010-01-09"
    ),
}


@pytest.mark.parametrize("command", CALLS)
def test_a_function_gives_the_rows_of_its_command(hyeto, network, command):
    paths = {"FILE": network[:1], "FILES": network, "TABLE": [network[0].with_name("stations.txt")]}
    arguments = [each for word in command.split() for each in paths.get(word, [word])]
    expected = json.loads(hyeto(*arguments, "--format", "json").stdout)
    rows = CALLS[command](network)
    assert rows or command.startswith("outages")
    assert json.loads(json.dumps(rows, default=time_text)) == expected
    frame = rows.to_pandas()
    assert (list(frame.columns), len(frame)) == (rows.columns, len(rows))


def test_a_model_series_is_the_commands(hyeto, network, tmp_path):
    (tmp_path / "down.csv").write_text("start,end\n2011-01-01,2011-02-01\n")
    series = api.model_series(network[0], neighbours=network[1:3], outages=tmp_path / "down.csv")
    api.write_rain(series, tmp_path / "rain.km2")
    neighbours = ["--neighbour", network[1], "--neighbour", network[2]]
    made = hyeto("series", network[0], *neighbours, "--outages", tmp_path / "down.csv", "--format", "km2")
    assert (tmp_path / "rain.km2").read_text() == made.stdout
    *changes, total = series.account
    assert [change["source"] for change in changes if change["action"] == "filled"] == ["park"]
    assert sum(change["depth_mm"] for change in changes) == pytest.approx(total["depth_mm"])
    assert series.to_pandas()["depth_mm"].sum() == pytest.approx(total["depth_mm"])
    with pytest.raises(api.HyetoError, match="would overwrite"):
        api.write_rain(series, network[1])


def test_a_fitted_model_serves_a_site_and_rates_its_gauges(network):
    table = network[0].with_name("stations.txt")
    fit = api.regional_fit(network, table, variables=[10], min_years=5, name="ours, by --min-years 5")
    rows = api.design_rain(SITE, 10, [1], model=fit)
    assert "ours" in rows.basis.method
    assert rows[0]["estimate"] == pytest.approx(api.design_rain(network[0], 10, [1])[0]["estimate"], rel=0.1)
    candidates = api.representative(network, SITE, stations=table, variable_class="short", group="small")
    assert {row["station"] for row in candidates} == {path.stem for path in network}


def test_a_networks_uptime_is_that_of_its_gauges(network):
    gauges = {"a": network[0], "b": api.read(network[1])}
    [whole], each = api.uptime(gauges, "all"), api.uptime(gauges, "all", each=True)
    assert [row["station"] for row in each] == ["a", "b"]
    assert whole["operating_min"] == sum(row["operating_min"] for row in each)


def keywords_of(function):
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == parameter.VAR_KEYWORD:
            yield from (name for kind in get_args(parameter.annotation) for name in kind.__annotations__)
        else:
            yield parameter.name


@pytest.mark.parametrize("query", FUNCTIONS)
def test_a_function_has_a_keyword_for_each_option_of_its_query(query):
    keywords = {OPTION_NAMES.get(name, name) for name in keywords_of(getattr(api, FUNCTIONS[query]))}
    assert {option.removeprefix("no_") for option in options_of(query)} - keywords <= NO_KEYWORD


def test_every_query_is_exported_by_the_client():
    assert {entry.query.__name__ for entry in catalog.CATALOG} <= {*client.__all__}


def test_ask_serves_a_query_that_has_no_function(monkeypatch, tips_file):
    entry = catalog.Entry("dry-times", client.OutagesQuery, OutageRow, "ListOutages")
    monkeypatch.setattr(catalog, "CATALOG", (entry,))
    assert api.ask(tips_file, "dry_times").columns == ["start_time", "end_time", "cause"]


@pytest.mark.parametrize("query", QUERIES, ids=lambda query: catalog.entry_of(query).name)
def test_a_query_is_built_again_from_its_options(query):
    assert build_query(catalog.entry_of(query).name, options_in(query)) == query


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_explains_each_argument_and_shows_a_call(name):
    function = getattr(api, name)
    assert all(f"\n    {each}: " in function.__doc__ for each in inspect.signature(function).parameters)
    assert f"hyeto.{name}(" in function.__doc__.partition("Example:")[2]


def test_no_subpackage_hides_a_function():
    assert not {module.name for module in pkgutil.iter_modules(api.__path__)} & {*api.__all__}
