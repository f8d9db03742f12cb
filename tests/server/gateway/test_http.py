import gzip
import json

import pytest

from hyeto.errors import BusyError, UnavailableError
from hyeto.server.access.limits import MAX_REQUEST_BYTES
from hyeto.server.ingest.parsing import MAX_BATCH_READINGS
from tests.server.gateway.site import depths, post, reading

SHOWER = json.dumps([reading("æ", 0), reading("æ", 1)], ensure_ascii=False)


def test_readings_are_stored_before_the_answer_and_a_repeat_changes_nothing(site):
    readings = [
        {"station": "5012", "time": "1979-01-07T06:10:00Z", "tips": 2},
        {"station": "5012", "time": "1979-01-07T06:12:00Z", "tips": 1, "heater": True},
        {"station": "5012", "time": "1979-01-07T07:00:00Z", "status": {"fault": False}, "heater": True},
        {"station": "lora-17", "time": "2024-05-01T10:00:00Z", "counter": 4711},
    ]
    for _ in range(2):
        assert post(site.url, readings) == (200, {"accepted": 4, "refusals": []})
        assert (site.stations(), depths(site.store, "5012")) == (["5012", "lora-17"], [0.6])
    assert post(site.url, reading("alone"))[1]["accepted"] == 1
    assert post(site.url, []) == (200, {"accepted": 0, "refusals": []})


def test_a_body_may_be_compressed_chunked_or_saved_by_windows(site):
    for body, headers in [
        (gzip.compress(SHOWER.encode()), {"Content-Encoding": "gzip"}),
        (iter([SHOWER[:20].encode(), SHOWER[20:].encode()]), None),
        (SHOWER.encode("utf-8-sig"), None),
        (SHOWER.encode("utf-16"), None),
    ]:
        assert post(site.url, body, headers) == (200, {"accepted": 2, "refusals": []})
    assert (site.stations(), depths(site.store, "æ")) == (["æ"], [0.4])


def test_each_bad_reading_is_named_and_the_good_count(site):
    bad = {
        "unknown field 'tip'": reading("a", tip=1),
        "must be a JSON object": 7,
        "has no offset": reading("a") | {"time": "2024-05-01T06:00:00"},
        "depth_mm is nan": reading("a", depth={"depth_mm": float("nan")}),
        "depth_mm is -9999": reading("a", depth={"depth_mm": -9999}),
        "depth_mm must be given": reading("a", depth={"depth_mm": None, "interval_min": 5}),
        "'depth_mm' is given twice": reading("a", depth={"depth_mm": 1, "depthMm": 2}),
        "interval_min is -5": reading("a", depth={"depth_mm": 1, "interval_min": -5}),
        "tips and depth": reading("a", tips=1, depth={"depth_mm": 1}),
        "is not an id": reading("\ud800"),
        "more than a day ahead": reading("a", 10**6),
    }
    status, answer = post(site.url, [reading("a", 0), *bad.values(), reading("a", 1)])
    assert (status, answer["accepted"], depths(site.store, "a")) == (400, 2, [0.4])
    for position, (cause, refusal) in enumerate(zip(bad, answer["refusals"], strict=True), 1):
        assert (refusal["position"], refusal["set_aside"]) == (position, "ahead" in cause)
        assert cause in refusal["reason"]
    assert site.registry.get_sample_value("hyeto_readings_total", {"outcome": "refused"}) == len(bad)


def test_nothing_is_kept_of_a_body_that_cannot_be_read_or_is_too_large(site):
    zipped = {"Content-Encoding": "gzip"}
    for body, headers, expected, cause in [
        (b"", None, 400, "not valid JSON at column 1"),
        (SHOWER[:-1].encode() + b",\n}", None, 400, "line 2, column 1"),
        (SHOWER.encode("cp1252"), None, 400, "is not UTF-8"),
        (b'{"tips": 1, "tips": 2}', None, 400, "'tips' is given twice"),
        (b"[" * 100_000, None, 400, "nesting too deep"),
        (b"12", None, 400, "must be an array"),
        (SHOWER.encode(), zipped, 400, "Content-Encoding"),
        ([reading("a")] * (MAX_BATCH_READINGS + 1), None, 413, "may hold 20,000"),
        (gzip.compress(SHOWER.encode() + b" " * MAX_REQUEST_BYTES), zipped, 413, "larger than 4 MiB"),
    ]:
        status, answer = post(site.url, body, headers)
        assert (status, cause in answer["error"]) == (expected, True), answer
    assert (site.stations(), site.store.dead_letters()) == ([], [])


@pytest.mark.parametrize(("fault", "status"), [(UnavailableError, 503), (BusyError, 429)])
def test_nothing_is_acknowledged_that_the_sink_did_not_take(site, fault, status):
    async def put(_):
        raise fault("not now")

    site.sink.put = put
    assert post(site.url, [reading("a")]) == (status, {"error": "not now"})
