"""A stored station counts the same time as its file, and gives the same warnings."""

from contextlib import closing

import pytest

from hyeto.queries.station.design import DesignQuery
from hyeto.queries.station.series import SeriesQuery
from hyeto.rain.event import APPROVED, UNCHECKED
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import DAY_MIN
from hyeto.rain.record import MemoryRecord
from hyeto.rain.station import Station
from hyeto.store.store import Store
from tests.queries.test_observed import archive, facts, minute, said, years


def test_long_steps_and_a_dry_spell(database_url):
    given = facts((years(2000, 2003), DAY_MIN), (years(2003, 2009), 5), dry=[years(2005, 2006)])
    query = DesignQuery(("i10m", "dpd"), (2,))
    expected = query.run(MemoryRecord(given))
    assert "too coarse for i10m" in said(expected)
    assert "incredible" in said(expected)
    with closing(Store(database_url)) as store:
        store.write({"a": given.readings})
        store.add_periods("a", given.periods)
        for _ in ("read", "remembered"):
            with store.record("a", minute(2009)) as record:
                assert query.run(record) == expected


@pytest.mark.parametrize("status", [APPROVED, UNCHECKED])
def test_an_archive_of_approved_events(database_url, status):
    query, events = SeriesQuery(("i10m",)), archive(status)
    with closing(Store(database_url)) as store:
        store.import_events("a", events)
        with store.record("a", minute(2002)) as record:
            assert query.run(record) == query.run(MemoryRecord(Facts(Station("a"), archive=events)))
