import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from hyeto.errors import LimitError
from hyeto.formats import limits
from hyeto.formats.read import read_file
from tests.formats.logs import log
from tests.formats.test_sources import TEN, workbook

EVENT = "1 20200601 1000   5012     3  1    0.6 1\n   3.333  3.333  3.333\n"


@pytest.mark.parametrize(
    ("start", "limit"),
    [
        (b"time\n", limits.MAX_TEXT_BYTES),
        (b"\x1f\x8b", limits.MAX_GZIP_BYTES),
        (b"PK\3\4", limits.MAX_WORKBOOK_BYTES),
    ],
)
def test_too_large_a_file_is_refused_unread(tmp_path, start, limit):
    with (tmp_path / "large").open("wb") as file:
        file.write(start)
        file.truncate(limit + 1)
    with pytest.raises(LimitError, match=f"limit of {limit // 2**20:,} MiB"):
        read_file(tmp_path / "large")


def test_a_gzip_file_that_unpacks_to_too_much_is_refused(read):
    with pytest.raises(LimitError, match="300 times its size"):
        read(gzip.compress(log("tips", [1]).encode() + bytes(10 * 2**20)))


def test_a_workbook_that_unpacks_to_too_much_is_refused(read):
    file = io.BytesIO(workbook(rain=[[TEN]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(10 * 2**20))
    with pytest.raises(LimitError, match="300 times its size"):
        read(file.getvalue())


@pytest.mark.parametrize("start", [log("tips", [1]), EVENT, '{"tips": 1, "time": "2020-06-13T10:00Z"}\n\n'])
def test_too_long_a_line_is_refused(read, start):
    with pytest.raises(LimitError, match=r"line 3: .* 65,536 characters"):
        read(start + "1" * 70_000, station="5012")


@pytest.mark.parametrize(
    "content",
    [
        "time\n1900-01-01 10:00\n2190-01-01 10:00\n",
        EVENT.replace("2020", "1900") + EVENT.replace("2020", "2190"),
    ],
)
def test_too_long_a_span_is_refused(read, content):
    with pytest.raises(LimitError, match=r"line 3: .* 250 years"):
        read(content)
    assert read(content.replace("2190", "2020"))


@pytest.mark.parametrize(
    ("name", "limit", "content"),
    [
        ("MAX_ROWS", 10, log("tips", [1] * 20)),
        ("MAX_ROWS", 100, "1 20200601 1000 5012 2 60 7.2\n 1.000 1.000\n"),
        ("MAX_KM2_BYTES", 50, EVENT),
        ("MAX_STATIONS", 2, log("station", "abc")),
        ("MAX_TEXT_BYTES", 500, gzip.compress(log("tips", [1] * 50).encode(), mtime=0)),
    ],
    ids=["lines", "minutes", "KM2", "stations", "unpacked"],
)
def test_each_other_limit_holds(read, monkeypatch, name, limit, content):
    assert read(content)
    monkeypatch.setattr(limits, name, limit)
    with pytest.raises(LimitError, match="past the limit"):
        read(content)


def test_reading_km2_imports_no_other_reader(tmp_path):
    (tmp_path / "a.km2").write_text(EVENT)
    code = "import sys, hyeto.formats.read as r; r.read_file(r.Path('a.km2')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert "hyeto.formats.readers.km2" in loaded
    assert not {"openpyxl", "pandas", "scipy", "hyeto.formats.readers.table"} & set(loaded)
