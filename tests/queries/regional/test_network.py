"""Rating and fitting, on files and on the same stations in a store."""

import json
import math
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from statistics import fmean

import numpy as np
import pytest
from click.testing import CliRunner

from hyeto.cli.main import main
from hyeto.design.model_file import parse_model
from hyeto.errors import InputError, NotFoundError, RefusalError
from hyeto.formats.exports.km2_writer import km2_text
from hyeto.formats.readers.station_table import read_members
from hyeto.queries.regional.fit import RegionalFitQuery
from hyeto.queries.regional.members import Member
from hyeto.queries.regional.rating import RatingQuery, RepresentativeQuery
from hyeto.queries.regional.site import RegionalQuery, Site
from hyeto.queries.station.design import DesignQuery
from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import to_minute
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from tests.harness.stats import stats_server

TABLE = """station,region,annual_mm,latitude,longitude,height_m
1,denmark,640,55.1,9.0,10
2,denmark,660,55.3,9.4,80
3,denmark,680,55.9,10.0,35
4,denmark,800,56.2,8.5,20
5,copenhagen-east,650,55.7,12.5,5
6,copenhagen-east,620,55.6,12.6,50
"""
_HEADER, *_ROWS = (line.split(",") for line in TABLE.splitlines())
MEMBERS = tuple(
    Member(row[0], row[1], tuple((n, float(c)) for n, c in zip(_HEADER[2:], row[2:], strict=True) if c))
    for row in _ROWS
)
SITE = Site(650, "denmark")
OUTAGE = datetime(2003, 1, 1, tzinfo=UTC), datetime(2003, 7, 1, tzinfo=UTC)


def showers(seed, years=12):
    """Five half-hour showers a year."""
    rng = np.random.default_rng(seed)
    start = to_minute(datetime(2000, 1, 1, tzinfo=UTC))
    weeks = np.sort(rng.choice(52 * years, 5 * years, replace=False))
    shape = np.repeat([0.4, 1, 0.4], 10)
    rains = [np.round(shape * (5 + rng.exponential(3.6)), 3) for _ in weeks]
    return tuple(
        Event(start + int(week) * 10_080, rain, round(0.06 * rain.sum(), 1), status=1, imported=True)
        for week, rain in zip(weeks, rains, strict=True)
    )


def record(station, years=12):
    return MemoryRecord(Facts(Station(station), archive=showers(int(station), years)))


@pytest.fixture(scope="module")
def records():
    return [record(member.station) for member in MEMBERS]


def test_u_is_the_mean_difference_in_regional_standard_deviations(records):
    asked = ("i10m", "i30m", "i60m", "bv2", "ov2"), (5, 10, 20)
    pairs = list(
        zip(DesignQuery(*asked).run(records[0]).rows, RegionalQuery(SITE, *asked).run().rows, strict=True)
    )
    answer = RatingQuery(SITE).run(records[0])
    row = answer.rows[1]
    assert (row.variable_class, row.group, row.look_into) == ("short", "middle", abs(row.u) >= 2)
    assert row.u == pytest.approx(fmean((a.estimate - b.estimate) / b.std for a, b in pairs))
    assert row.u_with_sampling == pytest.approx(
        fmean((a.estimate - b.estimate) / math.hypot(a.std, b.std) for a, b in pairs)
    )
    assert [refusal.split(":")[0] for refusal in answer.refusals] == ["class medium", "class long"]


def test_the_representative_is_the_like_station_with_u_nearest_the_safety_factor(records):
    fit = RegionalFitQuery(MEMBERS, variables=("i10m", "i30m", "i60m", "bv2", "ov2"))
    site = Site(650, "denmark", fit.run_network(records).rows[0].model_text)
    chosen = []
    for factor in (0, 2):
        rows = RepresentativeQuery(site, MEMBERS, "short", "small", factor).run_network(records).rows
        reasons = {row.station: row.excluded for row in rows}
        assert "annual_mm differs" in reasons["4"]
        assert "another region" in reasons["5"]
        like = [row for row in rows if row.station in "123" and abs(row.u) < 2]
        assert [row for row in rows if row.chosen] == [min(like, key=lambda row: abs(row.u - factor))]
        chosen.append(rows[0].u)
    assert chosen[0] <= chosen[1]


def test_the_representative_comes_with_the_warning_of_its_coarse_steps(records):
    fit = RegionalFitQuery(MEMBERS, variables=("i10m", "i30m", "i60m", "bv2", "ov2"))
    site = Site(650, "denmark", fit.run_network(records).rows[0].model_text)
    coarse = [
        MemoryRecord(Facts(each.station, archive=[replace(e, resolution_min=10) for e in each.events()]))
        for each in records
    ]
    answer = RepresentativeQuery(site, MEMBERS, "short", "small").run_network(coarse)
    chosen = answer.rows[0].station
    assert (
        f"station {chosen}: some events have steps of 10 minutes, which understates i10m" in answer.warnings
    )


def test_a_rating_warns_of_rain_in_a_stated_outage(records):
    answer = RatingQuery(SITE, outages=(OUTAGE,)).run(records[0])
    assert sum("holds rain" in warning for warning in answer.warnings) == 1


def test_a_fit_refuses_two_thresholds_for_one_variable():
    with pytest.raises(InputError, match="two thresholds"):
        RegionalFitQuery(thresholds=(("i60m", 2), ("i1h", 3)))


def test_no_station_stands_for_a_site_in_another_region(records):
    query = RepresentativeQuery(Site(650, "copenhagen-west"), MEMBERS, "short", "small")
    answer = query.run_network(records)
    assert not any(row.chosen for row in answer.rows)
    assert "no station can stand" in answer.refusals[0]


def test_a_fit_leaves_out_short_records_and_variables_without_peaks(records):
    query = RegionalFitQuery(variables=("i10m", "dpd"))
    answer = query.run_network([*records, record("7", years=5)])
    assert [(row.variable, row.stations) for row in answer.rows[0].variances] == [("i10m", 6)] * 3
    assert "left out, with 10 years or less: 7" in answer.warnings
    assert answer.refusals[0].startswith("dpd: no station has 10 peaks")
    assert len(answer.rows[0].trends) == 12


def test_a_fit_says_what_its_network_lacks(records):
    with pytest.raises(RefusalError, match="2 stations are too few"):
        RegionalFitQuery().run_network(records[:2])
    with pytest.raises(NotFoundError, match="station 6"):
        RegionalFitQuery(MEMBERS).run_network(records[:5])
    with pytest.raises(InputError, match="two records"):
        RegionalFitQuery().run_network(records * 2)
    with pytest.raises(InputError, match="'slope' has no value"):
        RegionalFitQuery(MEMBERS, mu_regressors=("slope",)).run_network(records)


@pytest.mark.parametrize("cell", ["wet", "nan", "-1", "660,1"])
def test_a_wrong_table_of_stations_names_the_line(cell, tmp_path):
    (tmp_path / "table").write_text(TABLE.replace("660", cell))
    with pytest.raises(InputError, match="table, line 3"):
        read_members(tmp_path / "table")


def test_the_command_writes_a_model_that_predicts(tmp_path):
    def hyeto(*args):
        result = CliRunner().invoke(main, ["regional", *map(str, args), "--format", "json"])
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    table, model = tmp_path / "stations.csv", tmp_path / "model.toml"
    table.write_text(TABLE)
    files = [tmp_path / f"{n}.km2" for n in range(1, 7)]
    for file in files:
        file.write_text(km2_text(file.stem, showers(int(file.stem))))
    rows = hyeto("fit", *files, "--stations", table, "--output", model, "--rate-on", "height_m")
    assert all(
        r["sampling_share"] + r["model_share"] + r["explained_share"] == pytest.approx(1) for r in rows
    )
    assert parse_model(model.read_text()).ranges == {"annual_mm": (620, 800), "height_m": (5, 80)}
    site = "--annual-mm", 650, "--region", "denmark", "--model", model, "--attribute", "height_m=30"
    (row,) = hyeto("predict", *site, "--variables", "i10m", "--return-periods", 2)
    assert row["estimate"] == pytest.approx(5 + 3.6 * math.log(10), abs=2 * row["std"])
    assert hyeto("rate", files[0], *site)[0]["variable_class"] == "short"
    choice = "--stations", table, "--class", "short", "--group", "small"
    assert hyeto("representative", *files, *site, *choice)[0]["chosen"]


def test_a_server_gives_the_answers_of_the_files(tmp_path, records):
    store = Store(f"sqlite:///{tmp_path / 'hyeto.db'}")
    for member in MEMBERS:
        store.import_events(member.station, showers(int(member.station)))

    def compare(connection):
        for query in (RegionalQuery(SITE, (), (0.1, 10), 1), RatingQuery(SITE, outages=(OUTAGE,))):
            assert ask(connection, "1", query) == query.run(records[0])
        for query in (
            RepresentativeQuery(SITE, MEMBERS, "short", "large", 1, 20),
            RegionalFitQuery(MEMBERS, "Six", ("i10m", "i20m"), (("i20m", 3.5),), ("height_m",)),
            RegionalFitQuery(variables=("i10m",)),
        ):
            assert ask(connection, "", query) == query.run_network(records)
        with pytest.raises(NotFoundError):
            ask(connection, "", RegionalFitQuery((Member("1"), Member("9"))))

    with (
        closing(store),
        stats_server(store, lambda: datetime(2020, 1, 1, tzinfo=UTC)) as address,
        closing(Connection(address, 120)) as connection,
    ):
        compare(connection)
