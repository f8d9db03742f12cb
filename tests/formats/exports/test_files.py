"""Workbooks of rows, and files that are written whole or not at all."""

import json
import zipfile
from datetime import UTC, datetime
from io import BytesIO

import openpyxl
import pytest

from hyeto.errors import InputError
from hyeto.formats.exports.rows import workbook
from hyeto.whole_file import write_whole


def test_text_in_a_workbook_is_never_a_formula_or_an_error():
    texts = ["=1+1", '=HYPERLINK("a")', "+1", "@home", "#N/A", "007"]
    content = workbook(["=name"], [[text] for text in [*texts, "bell\x07"]])
    cells = [cell for (cell,) in openpyxl.load_workbook(BytesIO(content)).active]
    assert [cell.value for cell in cells] == ["=name", *texts, "bell\\x07"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert b"<f>" not in zipfile.ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_a_time_before_excels_calendar_is_text():
    sheet = openpyxl.load_workbook(BytesIO(workbook(["time"], [[datetime(1874, 1, 1, tzinfo=UTC)]]))).active
    assert sheet["A2"].value == "1874-01-01T00:00:00Z"


def test_a_workbook_has_the_rows_of_json(hyeto, tips_file, tmp_path):
    hyeto("pds", tips_file, "-o", tmp_path / "pds.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "pds.xlsx").active.values
    expected = json.loads(hyeto("pds", tips_file, "--format", "json").stdout)
    assert expected
    for row, wanted in zip(rows, expected, strict=True):
        wanted["time"] = datetime.fromisoformat(wanted["time"]).replace(tzinfo=None)
        wanted["value"] = pytest.approx(wanted["value"], rel=1e-15)
        assert dict(zip(header, row, strict=True)) == wanted


def test_the_suffix_chooses_the_format_unless_one_is_given(hyeto, tips_file, tmp_path):
    path = tmp_path / "events.json"
    hyeto("events", tips_file, "-o", path)
    assert len(json.loads(path.read_text())) == 3
    hyeto("events", tips_file, "--format", "csv", "-o", path)
    assert path.read_text() == hyeto("events", tips_file, "--format", "csv").stdout
    assert "writes no .dfs0" in hyeto("pds", tips_file, "-o", tmp_path / "a.dfs0", code=2).stderr


def test_a_file_that_is_read_is_never_overwritten(hyeto, tips_file, tmp_path):
    before = tips_file.read_bytes()
    (tmp_path / "link.csv").symlink_to(tips_file)
    assert "would overwrite" in hyeto("events", tips_file, "-o", tmp_path / "link.csv", code=1).stderr
    assert tips_file.read_bytes() == before


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left on device"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_write_that_breaks_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    def chunks():
        yield b"half"
        raise fault

    path = tmp_path / "rain.dat"
    path.write_text("old")
    with pytest.raises(raised):
        write_whole(path, chunks())
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_replaced_file_keeps_its_link_and_its_mode(tmp_path):
    path, link = tmp_path / "rain.dat", tmp_path / "link.dat"
    path.touch(0o600)
    link.symlink_to(path)
    write_whole(link, [b"new"])
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)
