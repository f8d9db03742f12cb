"""An operator's day on the network of `make run`, with a browser, a real Prometheus and a moved clock."""

from datetime import timedelta
from types import SimpleNamespace

from playwright.sync_api import expect

from hyeto.client import Client, DesignQuery, EventsQuery, OutagesQuery, tips
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import DAY_MIN, Span, from_minute, to_minute
from hyeto.rain.readings import Readings
from hyeto.rain.record import MemoryRecord
from hyeto.server.processes import demo
from hyeto.simulator.demo import FIRST_STATUS_TIME, demo_readings, demo_stations
from tests.harness.embedded import embedded
from tests.harness.processes import wait_until
from tests.harness.prometheus import prometheus

GAUGE = demo_stations()[1]


def simulated(span):
    return Readings.merge(list(demo_readings(GAUGE, *span)))


def six_hours_that_end_in_rain():
    start = to_minute(FIRST_STATUS_TIME) + DAY_MIN
    events = MemoryRecord(Facts(GAUGE, simulated(Span(start, start + 60 * DAY_MIN)))).events()
    rain = next(e for e in events if e.duration_min > 180 and e.depth_mm > 3 and not e.flags)
    end = (rain.start_min // 60 + 2) * 60
    return Span(end - 360, end)


def test_a_silent_gauge_its_backlog_and_a_cloudburst(tmp_path, page, monkeypatch):
    silence = six_hours_that_end_in_rain()
    clock = SimpleNamespace(now=from_minute(silence.start_min))

    def with_the_radio_down(station, after_min, until_min):
        for chunk in demo_readings(station, after_min, until_min):
            lost = (chunk.minute > silence.start_min) & (chunk.minute <= silence.end_min)
            yield chunk.where(~lost) if station == GAUGE else chunk

    monkeypatch.setattr(demo, "demo_readings", with_the_radio_down)
    with (
        embedded(tmp_path, demo=True, clock=lambda: clock.now) as server,
        prometheus({"serve": [server.http_url.removeprefix("http://")]}, interval_s=2) as monitor,
        Client(server.address) as client,
    ):

        def outages(station=GAUGE.id):
            return [
                (row.start_time, row.end_time, row.cause) for row in client.ask(station, OutagesQuery()).rows
            ]

        def flags():
            return "".join(
                e.flags for e in client.ask(GAUGE.id, EventsQuery(from_minute(silence.end_min - 360))).rows
            )

        def state():
            page.goto(server.http_url)
            return page.locator(f"tr[data-station='{GAUGE.id}']").get_attribute("data-state")

        def hundred_year_value():
            page.goto(f"{server.http_url}/design?station={GAUGE.id}")
            shown = page.locator("tr[data-variable=i10m] td[data-years='100'] span").first.inner_text()
            (row,) = client.ask(GAUGE.id, DesignQuery(("i10m",), (100,))).rows
            assert abs(float(shown) - row.estimate) < 0.051
            return row.estimate

        def move_clock(minute):
            clock.now = from_minute(minute)
            wait_until(
                lambda: not any(outages(s.id) for s in demo_stations() if s != GAUGE), "the others to send"
            )

        assert (outages(), state()) in [([], "dry"), ([], "raining")]

        # The gauge falls silent.
        move_clock(silence.end_min)
        assert state() == "silent"
        expect(page.locator("tr[data-state=silent]")).to_have_count(1)
        assert outages() == [(from_minute(silence.start_min), None, "missing_status")]
        monitor.wait_for("GaugeSilent", station=GAUGE.id)

        # It comes back in the rain, and then its backlog arrives.
        move_clock(silence.end_min + 120)
        wait_until(lambda: outages()[0][1] is not None, "the gauge to come back")
        assert "t" in flags()
        client.send(GAUGE.id, simulated(silence))
        assert outages() == []
        assert "t" not in flags()
        assert state() != "silent"
        monitor.wait_for("GaugeSilent", firing=False)

        # A cloudburst: 3 mm a minute for a quarter of an hour.
        before = hundred_year_value()
        client.send(GAUGE.id, [tips(clock.now - timedelta(minutes=m, seconds=30), 15) for m in range(15)])
        burst = client.ask(GAUGE.id, EventsQuery(from_minute(silence.start_min))).rows[-1]
        assert ("e" in burst.flags, burst.status) == (True, 2)
        monitor.wait_for("RareRain", station=GAUGE.id)
        assert hundred_year_value() > 1.1 * before  # It counts while it awaits review.

        page.goto(f"{server.http_url}/review?station={GAUGE.id}")
        page.locator(f"a[href*='{burst.start_time:%Y-%m-%dT%H}']", has_text="Decide").click()
        page.get_by_label("Your name").fill("Night shift")
        page.get_by_label("Why").fill("Seen on the radar")
        page.get_by_role("button", name="Approve").click()
        expect(page.locator("#review-status")).to_have_text("approved")
        expect(page.get_by_text("Night shift").first).to_be_visible()
        assert hundred_year_value() > 1.1 * before
