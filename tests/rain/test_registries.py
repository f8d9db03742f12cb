from hyeto.rain import verdict
from hyeto.rain.event import SUSPECT, Reason
from hyeto.rain.flags import FLAGS, Flag
from tests.rain.small_records import record, span, tips_at


def test_a_listed_flag_is_set_on_the_events_that_overlap_its_times(monkeypatch):
    monkeypatch.setitem(FLAGS, "w", Flag("windy", lambda facts, outages: [span("06:00", "06:05")]))
    windy, calm = record(tips_at("06:00", "06:10", "09:00", "09:10")).events()
    assert (windy.flags, windy.status, calm.flags) == ("w", SUSPECT, "")


def test_a_listed_check_leaves_out_the_minutes_that_it_yields(monkeypatch):
    def every_extreme(checked):
        yield Reason.POURED, checked.extreme

    monkeypatch.setattr(verdict, "CHECKS", (every_extreme,))
    [event] = record(tips_at("06:00", "06:01") + tips_at("06:02", tips=10)).events()
    assert (event.verdict, event.false_rain.depth_mm) == ("poured", 2.0)
    assert event.false_rain.spans == (span("06:01", "06:02"),)
