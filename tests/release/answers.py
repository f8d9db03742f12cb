"""What a kept database is asked, and how its answers are compared with the kept ones."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from hyeto.client import DesignQuery, EventsQuery, OutagesQuery, SeriesQuery
from hyeto.rain.minutes import to_minute
from hyeto.store.dead_letters import page_of_letters
from hyeto.store.quality import load_deviations
from hyeto.store.store import Store
from hyeto.store.tokens import list_tokens
from tests.release.history import END


def answers(store: Store) -> dict[str, list]:
    """Lists of rows, as JSON gives them back."""
    letters, _ = page_of_letters(store.database, 0, 100, include_closed=True)
    found = {
        "stations": store.stations(),
        "tokens": list_tokens(store.database),
        "dead letters": [{"id": id, "state": state, **asdict(letter)} for id, letter, state in letters],
        "review queue": sorted([station, event.start_min] for station, event in store.review_queue()),
    }
    for station in (station.id for station in store.stations()):
        with store.record(station, to_minute(END)) as record:
            readings = [reading[:7] for reading in record.readings()]  # the fields of the first release
            found |= {
                f"{station} readings": [readings[at : at + 50] for at in range(0, len(readings), 50)],
                f"{station} events": EventsQuery().run(record).rows,
                f"{station} outages": OutagesQuery().run(record).rows,
                f"{station} peaks": SeriesQuery(("i10m", "dph")).run(record).rows,
                f"{station} periods": record.periods(),
                f"{station} observed years": [record.observed_years()],
                f"{station} corrections": record.corrections(),
            }
            if station == "archive":
                found["archive design rain"] = DesignQuery(("i10m",), (1, 10)).run(record).rows
        found[f"{station} reviews"] = store.reviews(station)
        with store.database.reading() as connection:
            found[f"{station} deviations"] = load_deviations(connection, station)
    return json.loads(json.dumps(found, default=_plain))


def differences(kept: object, given: object, place: str = "") -> Iterator[str]:
    """A later version may add fields, and round the last digits otherwise."""
    match kept, given:
        case dict(), dict():
            for name, value in kept.items():
                yield from differences(value, given.get(name, "(missing)"), f"{place}/{name}")
        case list(), list() if len(kept) == len(given):
            for index, pair in enumerate(zip(kept, given, strict=True)):
                yield from differences(*pair, f"{place}/{index}")
        case float(), float() if math.isclose(kept, given, rel_tol=1e-9):
            pass
        case _ if kept != given:
            yield f"{place} was {kept!r}, and is {given!r}"


def _plain(value: object) -> object:
    if hasattr(value, "__dataclass_fields__"):
        return asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.hex() if isinstance(value, bytes) else value.isoformat()
