"""The nine example events of the SVK network's definitions (annex 3), with their columns put right."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from hyeto.formats.exports.km2_writer import km2_text
from hyeto.rain.event import Event
from hyeto.rain.facts import Facts
from hyeto.rain.minutes import MINUTE_US, minute_text
from hyeto.rain.readings import Kind, Reading, Readings
from hyeto.rain.record import MemoryRecord

TEXTS = re.split(r"(?m)^(?=1 )", Path(__file__).with_name("svk_examples.km2").read_text())[1:]
PUBLISHED = [
    ("5012", "1979-01-07T06:07:00Z", 5, 1.0, 1, "", 6.667),
    ("5012", "1979-01-07T08:10:00Z", 51, 0.4, 1, "", 3.333),
    ("28186", "1993-11-27T15:59:00Z", 115, 0.8, 2, "d", 3.333),
    ("28186", "1979-07-19T08:47:00Z", 23, 0.6, 2, "t", 3.333),
    ("5422", "1992-03-04T08:12:00Z", 25, 20.2, 2, "edt", 126.667),
    ("28186", "1982-06-26T11:41:00Z", 2, 14.8, 2, "e", 140.0),
    ("28186", "1982-06-28T02:57:00Z", 23, 57.2, 2, "e", 276.667),
    ("5600", "2011-07-02T18:24:00Z", 29, 25.4, 2, "ed", 33.333),
    ("5600", "1998-06-30T14:10:00Z", 148, 23.2, 1, "", 36.667),
]
each_example = pytest.mark.parametrize("text", TEXTS, ids=lambda text: text[2:15])


def tips_behind(event: Event) -> Readings:
    """A registration is a minute by whose end a whole number of tips has fallen."""
    readings, tips = [], 0.0
    for minute, intensity in enumerate(event.intensities_um_s, event.start_min + 1):
        tips += intensity * 0.06 / 0.2
        if abs(tips - round(tips)) < 0.008:
            readings.append(Reading(minute * MINUTE_US, Kind.TIPS, value=round(tips)))
            tips = 0.0
    return Readings.of(readings)


@pytest.mark.parametrize(("text", "published"), list(zip(TEXTS, PUBLISHED, strict=True)), ids=range(9))
def test_an_example_is_read(read, text, published):
    [data] = read(text)
    [event] = data.archive
    header = (minute_text(event.start_min), event.duration_min, event.depth_mm, event.status, event.flags)
    assert (data.station.id, *header, event.intensities_um_s.max()) == published
    assert data.warnings == ()


@each_example
def test_an_example_is_written_as_it_came(read, text):
    [data] = read(text)
    assert km2_text(data.station.id, data.archive) == text


@each_example
def test_an_example_is_rebuilt_from_its_tips(read, text):
    [data] = read(text)
    [published] = data.archive
    [event] = MemoryRecord(Facts(data.station, tips_behind(published))).events()
    # The approved event has lost its e, and the flags d and t do not follow from tips.
    assert event.flags == "e" * int(published.intensities_um_s.max() > 33)
    checked = replace(event, status=published.status, flags=published.flags)
    assert km2_text(data.station.id, [checked]) == text.replace("103.334", "103.333")
