"""An imported archive and tips as one record."""

from dataclasses import replace

from tests.rain.small_records import record, span, spans, statuses_at, tips_at

TIPS = tips_at("02:00", "02:10", "09:00", "09:10")
ARCHIVE = [replace(event, imported=True, status=1) for event in record(TIPS).events()]


def test_tips_that_the_archive_holds_count_once():
    assert record(TIPS, archive=ARCHIVE).events() == ARCHIVE


def test_tips_near_an_imported_event_are_its_own_rain():
    assert record(tips_at("03:00", "03:10", "08:00", "08:01"), archive=ARCHIVE).events() == ARCHIVE


def test_tips_before_between_and_after_make_their_own_events():
    gauge = record(tips_at("01:30", "05:00", "10:11", tips=2), archive=ARCHIVE)
    made = [event.span for event in gauge.events() if not event.imported]
    assert made == [span("01:29", "01:30"), span("04:59", "05:00"), span("10:10", "10:11")]


def test_tips_that_follow_in_time_continue_the_last_event():
    more = tips_at("09:30")
    gauge = record(TIPS + more, archive=ARCHIVE)
    assert spans(gauge) == [span("01:59", "02:10"), span("08:59", "09:30")]
    last = gauge.events()[-1]
    assert last.fingerprint == record(TIPS + more).events()[-1].fingerprint
    assert (last.depth_mm, last.status, last.imported) == (0.6, 0, False)


def test_statuses_do_not_flag_imported_events():
    assert record(statuses_at("03:00", fault=True, heater=True), archive=ARCHIVE).events() == ARCHIVE
