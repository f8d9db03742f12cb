from datetime import UTC, datetime

import numpy as np

from hyeto.client import Station
from hyeto.rain.event import Event
from hyeto.rain.minutes import to_minute


def test_an_archive_opens_at_its_last_year_and_a_station_without_readings_claims_nothing(site, fetch):
    start_min = to_minute(datetime(1999, 12, 31, 23, 50, tzinfo=UTC))
    site.client.import_events("old", [Event(start_min, np.full(20, 5.0), 6.0, imported=True)])
    site.client.create_station(Station("bare"))
    assert "The year 2000" in fetch(f"{site.url}/stations/old").text
    # The event that runs over New Year is listed whole, in the year of its start.
    assert '<td class="number">6.0</td>' in fetch(f"{site.url}/stations/old?year=1999").text
    assert "No events in 2000" in fetch(f"{site.url}/stations/old?year=2000").text
    assert 'id="measured">–<' in fetch(f"{site.url}/stations/bare").text
    for path in ("/", "/stations/bare/series", "/stations/old/series", "/review/old/1999-12-31T23:50Z"):
        assert fetch(site.url + path).status == 200
