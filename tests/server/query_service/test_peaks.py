from contextlib import closing
from dataclasses import replace

import pytest

from hyeto.design.return_periods import Formula
from hyeto.errors import InputError, NotFoundError
from hyeto.queries.regional.site import Site
from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.rarity import RarityQuery
from hyeto.queries.station.selection import Selection
from hyeto.queries.station.series import RanksQuery, SeriesQuery
from hyeto.queries.station.yearly import MaximaQuery, YearlyQuery
from hyeto.rain.policy import Policy
from hyeto.rain.readings import Readings
from hyeto.rain.season import Season
from hyeto.rpc.client.ask import ask
from hyeto.rpc.client.connection import Connection
from hyeto.store.store import Store
from hyeto.v1 import local_pb2 as pb
from hyeto.v1.local_pb2_grpc import LocalServiceStub
from tests.harness.stats import stats_server
from tests.queries.showers import day, record, showers, tips

READINGS = [*showers(), *(tips(day(700 + 170 * n), 2 + n % 7) for n in range(24))]
SELECTION = Selection((("i10m", 2.0),), 2, Season(3, 1))
OUTAGES = ((day(600), day(690)),)
QUERIES = [
    DesignQuery(("i10m", "i7m", "bv@0.5"), (0.01, 2, 50), 1, Policy.ALL, OUTAGES, SELECTION, True, True),
    SeriesQuery(("i10m", "i10d", "ov@90"), Policy.DEFAULT, OUTAGES, SELECTION),
    RanksQuery(("i10m", "dph", "ov@90"), Formula.CALIFORNIA, Policy.ALL, OUTAGES, SELECTION),
    MaximaQuery(("dph",), Policy.ALL, OUTAGES, Season(12, 2)),
    YearlyQuery(MaximaQuery(("i10m",)), (1, 10)),
    RarityQuery(day(1), day(100), ("i10m", "dph"), None, Policy.ALL, OUTAGES, SELECTION),
    RarityQuery(site=Site(600, "denmark")),
]


def check_calls(address):
    connection = Connection(address, 120)
    with connection.channel:
        for query in QUERIES:
            assert ask(connection, "a", query) == query.run(record(READINGS))
        with pytest.raises(NotFoundError, match="no event"):
            ask(connection, "a", replace(QUERIES[-1], time=day(3)))
        stub = LocalServiceStub(connection.channel)
        pages = connection.pages(stub.ListRanks, pb.ListRanksRequest(station="a", page_size=7))
        ranks = [peak.rank for page in pages for peak in page.peaks]
        assert ranks == [row.rank for row in RanksQuery().run(record(READINGS)).rows]
        with pytest.raises(InputError, match="months must be"):
            connection.call(
                stub.GetYearlyMaxima,
                pb.GetYearlyMaximaRequest(station="a", maxima={"season": {"last_month": 3}}),
            )


def test_a_stored_station_gives_the_local_answers_of_a_file(tmp_path):
    store = Store(f"sqlite:///{tmp_path / 'hyeto.db'}")
    store.write({"a": Readings.of(READINGS)})

    with closing(store), stats_server(store, lambda: day(9000)) as address:
        check_calls(address)
