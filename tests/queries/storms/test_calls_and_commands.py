import json
from contextlib import closing

import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.errors import InputError, NotFoundError
from hyeto.formats.exports.km2_writer import km2_text
from hyeto.queries.regional.site import Site
from hyeto.queries.storms.catchment import Catchment
from hyeto.queries.storms.nerc import PmpQuery
from hyeto.queries.storms.storm import StormQuery
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from tests.harness.stats import stats_server
from tests.queries.storms.storm_records import at, twelve_years

SITE = "--annual-mm 650 --region denmark"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("storms")
    for station in (1, 2):
        (path / f"{station}.km2").write_text(km2_text(str(station), twelve_years(station)))
    return path


@pytest.fixture(scope="module")
def address(folder):
    """The storm service on a real port, with the stations of the folder's files."""
    store = Store(f"sqlite:///{folder / 'hyeto.db'}")
    for station in (1, 2):
        store.import_events(str(station), twelve_years(station))
    with closing(store), stats_server(store, lambda: at(2020)) as address:
        yield address


def run(line, code=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def rows(line):
    return json.loads(run(f"{line} --format json").stdout)


@pytest.mark.parametrize(
    "command",
    [
        "storm --return-period 10 --duration 60 --step 5 --asymmetry 0 --safety-factor 1 --fit-theta "
        "--rate 2",
        "storm --return-period 5 --duration 45 --kind box --climate-factor 1.3 --area-km2 5",
        "pmp --hours 6,24,60 --season 11-3 --area-factors 1=0.8,72=0.95 --hershfield-k 10",
        "pmp --fixed-days --ratios-from report --annual-mm 700 --hours 6 --outage 2003-01-01/2003-12-01",
        "profile --hours 12 --step-hours 3 --ratios 1=0.3 --return-period 1000",
        "wettest",
    ],
)
def test_a_file_and_a_station_agree(folder, address, command):
    from_file = rows(f"{command} {folder}/1.km2")
    assert from_file
    assert rows(f"{command} --station 1 --server {address}") == from_file


@pytest.mark.parametrize(
    "command",
    [
        "area fixed --area-km2 30",
        "area storm-centred --start 2000-01-01 --end 2000-01-03 --areas-km2 90 --position 1=55,10 "
        "--position 2=55.1,10",
    ],
)
def test_files_and_a_network_agree(folder, address, command):
    from_files = rows(f"{command} {folder}/1.km2 {folder}/2.km2")
    assert 0 < from_files[-1]["factor"] <= 1
    assert rows(f"{command} --stations 1,2 --server {address}") == from_files


def test_calls_need_no_station(address):
    connection = Connection(address, 30)
    with connection.channel:
        for query in (StormQuery(10, 60, 10, site=Site(650, "denmark")), PmpQuery(Catchment(46))):
            assert ask(connection, "", query) == query.run()
        with pytest.raises(InputError, match="M5 needs a source"):
            ask(connection, "", PmpQuery(Catchment()))
        with pytest.raises(NotFoundError):
            ask(connection, "nowhere", PmpQuery(Catchment()))


def test_the_columns_and_units():
    storm = f"storm {SITE} --return-period 10 --duration 10 --step 10"
    assert rows(storm) == [{"minute": 0, "intensity_um_s": pytest.approx(19.4315, rel=1e-4)}]
    assert rows(f"{storm} --unit l/s/ha")[0]["intensity_l_s_ha"] == pytest.approx(194.315, rel=1e-4)
    pmp = rows("pmp --m5 50")[-1]
    assert (pmp["hours"], pmp["return_period_years"], round(pmp["depth_mm"])) == (24, None, 236)
    assert rows("pmp --m5 50 --unit inches")[-1]["depth_in"] == pytest.approx(pmp["depth_mm"] / 25.4)
    assert "PMP" in run(f"pmp {SITE}").stdout


@pytest.mark.parametrize(
    "command", [f"storm {SITE} --return-period 10 --duration 60 --step 5", "profile --m5 46"]
)
def test_a_plot_is_written(tmp_path, command):
    run(f"{command} --plot {tmp_path}/rain.svg")
    assert "<svg" in (tmp_path / "rain.svg").read_text()


@pytest.mark.parametrize(
    ("line", "code", "advice"),
    [
        (f"storm {SITE} --return-period 10 --duration 10 --step 20", 1, "shorten the step"),
        (f"storm {SITE} --return-period 0.1 --duration 60 --step 10", 1, "longer return period"),
        (f"storm {SITE} --return-period 10 --duration 60", 2, "needs --step"),
        ("storm --return-period 10 --duration 60 --step 10", 2, "give one source"),
        ("pmp", 1, "--m5"),
        ("pmp --m5 50 --ratios 6", 2, "6=0.65"),
        ("profile --m5 50 --hours 6 --step-hours 12", 1, "shorten the step"),
        ("area fixed", 2, "FILES"),
    ],
)
def test_nonsense_says_what_to_do(line, code, advice):
    result = run(line, code)
    assert advice in result.stderr
    assert not result.stdout
