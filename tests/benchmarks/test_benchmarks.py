"""The cheapest row runs and checks what it timed. No time is asserted."""

import time

import pytest

from benchmarks import __main__ as command
from benchmarks import live, query
from benchmarks.table import Row, WrongResult


def live_row(store, write):
    return live.compare("written to SQLite", write, store, None, years=1, minutes=5)


def test_a_live_reading_is_measured_on_both_stations(store):
    row = live_row(store, lambda station, readings: store.write({station: readings}))
    assert row.work == "One live reading written to SQLite, with 1 years behind it"
    assert [station.id for station in store.stations()] == ["new", "old"]


def test_a_write_that_loses_a_reading_gives_no_figure(store):
    calls = iter(range(100))

    def lossy(station, readings):
        if next(calls) != 5:
            store.write({station: readings})

    with pytest.raises(WrongResult, match="events of"):
        live_row(store, lossy)


@pytest.mark.parametrize(
    ("fault", "said"),
    [(lambda: pytest.fail("no | broker"), r"Failed: no \| broker"), (lambda: time.sleep(60), "OutOfTime")],
)
def test_a_part_that_fails_or_hangs_loses_no_other_row(monkeypatch, capsys, fault, said):
    def failing(*_):
        yield Row("before", "1", "2", "less", True)
        fault()

    monkeypatch.setattr(live, "measure", failing)
    monkeypatch.setattr(query, "measure", lambda *_: [Row("after", "1", "2", "less", True)])
    monkeypatch.setitem(command.LIMITS_S, "live", 1)
    assert command.main(["--only", "live", "--only", "query"]) == 1
    before, failed, after = capsys.readouterr().out.splitlines()[-3:]
    assert (before, after) == ("| before | 1 | 2 | less | yes |", "| after | 1 | 2 | less | yes |")
    assert failed.startswith(f"| live | not measured: {said}")
    assert failed.endswith("| **no** |")
