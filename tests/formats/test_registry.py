import sys
from types import SimpleNamespace

from hyeto.formats.file_part import Part
from hyeto.formats.read import ReadOptions, read_file
from hyeto.formats.readers import registry
from hyeto.formats.station_data import FileDescription
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.readings import Kind, Reading, Readings


def read_minutes(text, options):
    tips = [Reading(int(minute) * MINUTE_US, Kind.TIPS, value=1) for minute in text.head.split()[1:]]
    description = FileDescription(text.remarks.name, "tips", format="ACME")
    return [Part("roof", description, text.remarks, Readings.of(tips))]


def test_a_listed_reader_gets_the_files_that_it_recognises(tmp_path, monkeypatch):
    reader = SimpleNamespace(
        UNUSED_OPTIONS={"column"}, recognises=lambda head, suffix: head.startswith("ACME"), read=read_minutes
    )
    monkeypatch.setitem(sys.modules, "hyeto.formats.readers.acme", reader)
    monkeypatch.setattr(registry, "READERS", (*registry.READERS, "acme"))
    (tmp_path / "a.txt").write_text("ACME 360 365\n")
    [data] = read_file(tmp_path / "a.txt", ReadOptions(column="rain"))
    assert (data.station.id, data.readings.minute.tolist()) == ("roof", [360, 365])
    assert any("does not change how this ACME file is read" in warning for warning in data.warnings)
