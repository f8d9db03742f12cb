"""Generated files. HYETO_FUZZ_EXAMPLES=20000 makes a long run, with new examples each time."""

import gzip
import os
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from hyeto.errors import HyetoError, InputError
from hyeto.formats.options import CHOICES
from hyeto.rain.minutes import to_us
from hyeto.rain.periods import check_period
from hyeto.rain.readings import check_reading
from tests.formats.logs import total_mm
from tests.formats.test_documented import EXAMPLES
from tests.formats.test_sources import TEN, workbook

LONG = int(os.environ.get("HYETO_FUZZ_EXAMPLES", "0"))
fuzz = settings(
    max_examples=LONG or 60,
    derandomize=not LONG,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
pytestmark = [pytest.mark.filterwarnings("error::RuntimeWarning"), pytest.mark.timeout(0 if LONG else 600)]

SEEDS = [content for content, _ in EXAMPLES]
PIECES = [
    *',;\t"\n\r\0 #-.:/[]{}T0æ٣²',
    *(
        "",
        "NaN",
        "-9999",
        "1e99",
        "9" * 18,
        "0001",
        "9999",
        "24:00",
        "PM",
        "+14:00",
        "null",
        "1,000",
        "0.000000001",
    ),
    *("time", "tips", "station", "start", "end", "year", "mm", "record", "tz", "1592042400", "2020-06-13"),
]
EDITS = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 12), st.sampled_from(PIECES)), max_size=4)
OPTIONS = st.lists(
    st.sampled_from(
        [(name, choice) for name, choices in CHOICES.items() for choice in choices]
        + [("timezone", "Europe/Copenhagen"), ("interval_min", 5), ("interval_min", 1440), ("tip_mm", 0.001)]
        + [
            ("column", "2"),
            ("time_column", "1"),
            ("time_column", "1,2,3"),
            ("counter_bits", 8),
            ("station", "a"),
        ]
    ),
    max_size=2,
).map(dict)


@st.composite
def damaged(draw):
    tokens = re.findall(r"\w+|\W", draw(st.sampled_from(SEEDS)))
    for at, length, piece in draw(EDITS):
        at %= len(tokens)
        tokens[at : at + length] = [piece]
    return "".join(tokens)


def check_sound(stations):
    for data in stations:
        for reading in data.readings:
            check_reading(reading)
        for period in data.periods:
            check_period(period)
        assert total_mm(data) >= 0


@fuzz
@given(st.lists(damaged(), min_size=1, max_size=2), OPTIONS)
def test_damaged_files_are_refused_or_give_what_the_store_accepts(read_together, contents, options):
    try:
        stations = read_together(*contents, **options)
    except HyetoError:
        return
    check_sound(stations)


PACKED = [
    workbook(rain=[["time", "tips"], [TEN, 1]]),
    gzip.compress(SEEDS[0].encode(), mtime=0),
    SEEDS[0].encode("utf-16"),
]


@fuzz
@given(st.sampled_from(PACKED), st.integers(0, 6000), st.integers(0, 8), st.binary(max_size=8))
def test_damaged_bytes_are_refused_or_give_what_the_store_accepts(read, content, at, length, stray):
    at %= len(content)
    try:
        stations = read(content[:at] + stray + content[at + length :])
    except HyetoError:
        return
    check_sound(stations)


@fuzz
# Equal rows at one time were once taken for an interval written three times.
@example(
    tips=[(0, 2), (0, 2), (0, 2), (175, 1)],
    pattern="%Y-%m-%dT%H:%M:%S",
    delimiter=",",
    amount=("rain (mm)", 0.2),
    encoding="utf-8",
    end="\n",
)
@given(
    tips=st.lists(st.tuples(st.integers(0, 10**7), st.integers(1, 3)), min_size=1, max_size=30),
    pattern=st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S",
            "%d.%m.%Y %H:%M:%S",
            "%m/%d/%y %I:%M:%S %p",
            "%d/%m/%Y|%H:%M:%S",
            "%d-%b-%y %H:%M:%S",
        ]
    ),
    delimiter=st.sampled_from(",;\t"),
    amount=st.sampled_from([("tips", 1), ("rain (mm)", 0.2), ("Regen [inch]", 0.01)]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_file_is_read_right_or_refused_with_an_option(
    read, tips, pattern, delimiter, amount, encoding, end
):
    start = datetime(2020, 6, 1, tzinfo=UTC)
    timed = [(start + timedelta(seconds=second), count) for second, count in tips]
    lines = ["Målt på taget", f"{'date|' * ('|' in pattern)}time|{amount[0]}"]
    for time, count in timed:
        value = f"{count * amount[1]:g}"
        lines.append(f"{time:{pattern}}|{value.replace('.', ',') if delimiter == ';' else value}")
    content = "".join(line.replace("|", delimiter) + end for line in lines).encode(encoding)
    data = None
    with suppress(InputError):
        [data] = read(content)
    if data is None:
        order = "mdy" if pattern.startswith("%m") else "dmy"
        [data] = read(content, date_order=order, shape="counts" if amount[1] == 1 else "depths")
    assert total_mm(data) == pytest.approx(
        sum(count for _, count in tips) * (0.254 if amount[1] == 0.01 else 0.2)
    )
    if data.description[0].shape != "intervals":
        assert sorted(data.readings.time_us.tolist()) == sorted(to_us(time) for time, _ in timed)
