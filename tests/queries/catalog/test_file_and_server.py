"""Every query gives the same rows, basis and warnings from a file and from a server."""

import dataclasses
from functools import cache

import numpy as np
import pytest

from hyeto.advice import Reader, reworded_answer
from hyeto.client import Client
from hyeto.queries.catalog import CATALOG, entry_of
from hyeto.queries.running import answer_from
from hyeto.rain.record import MemoryRecord
from tests.queries.catalog.examples import QUERIES, STATIONS, facts


@cache
def record(station):
    return MemoryRecord(facts(station))


def plain(value):
    """In a form that can be compared, down to an event's minutes."""
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in dataclasses.fields(value)
            if field.name != "row_type"
        }
    return [plain(each) for each in value] if isinstance(value, tuple | list | np.ndarray) else value


def test_every_query_has_an_example():
    assert {type(query) for query in QUERIES} == {entry.query for entry in CATALOG}


@pytest.mark.parametrize("query", QUERIES, ids=lambda query: entry_of(query).name)
def test_a_server_answers_as_a_file_does(address, query):
    no_gauge = getattr(query, "site", None) and entry_of(query).name == "storm"
    station = "" if no_gauge or getattr(getattr(query, "catchment", None), "m5_mm", None) else "a"
    expected = answer_from(query, station, [record(id) for id in STATIONS])
    assert expected.rows
    with Client(address) as client:
        assert plain(client.ask(station, query)) == plain(reworded_answer(expected, Reader.CLIENT))
