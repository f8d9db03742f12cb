"""Stations' settings as the cells of a table, and back."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from hyeto.errors import InputError
from hyeto.formats.readers.station_table import number, read_station_table
from hyeto.rain.minutes import time_text, to_us
from hyeto.rain.readings import EARLIEST_US, LATEST_US
from hyeto.rain.station import Station, TipSize

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_SUMS = ("total", "totals", "sum")
_ALIASES = {"start": "start_time", "end": "end_time"}
# What an empty cell means. For the other settings it means no change.
_EMPTY: dict[str, Any] = {
    "name": "",
    "latitude": None,
    "longitude": None,
    "tip_changes": (),
    "start_time": None,
    "end_time": None,
}


def read_stations(path: Path, stored: Mapping[str, Station]) -> tuple[list[Station], list[str]]:
    """The table's stations, with the stored settings for the columns that it lacks; and warnings."""
    table = read_station_table(path)
    settings = {name: _ALIASES.get(name, name) for name in table.columns if name != "station"}
    if len(set(settings.values())) < len(settings):
        raise InputError(f"{path}: two columns give the same time; keep start_time and end_time")
    unknown = [name for name, setting in settings.items() if setting not in _PARSERS]
    for name in unknown:
        # A misspelt tip_mm would leave every depth wrong.
        meant = get_close_matches(name, _PARSERS, 1, 0.8) or ["tip_mm"] * name.startswith(("tip", "bucket"))
        if meant and meant[0] not in settings.values():
            raise InputError(f"{path}: the column {table.columns[name][:40]!r} is unknown: is it {meant[0]}?")

    def station(cells: dict[str, str]) -> Station:
        if cells["station"].casefold() in _SUMS and cells["station"] not in stored:
            raise InputError(
                f"{cells['station']} seems to be a sum: remove the row, or create that station first"
            )
        changes = {
            setting: _PARSERS[setting](setting, cells[name]) if cells[name] else _EMPTY[setting]
            for name, setting in settings.items()
            if setting in _PARSERS and (cells[name] or setting in _EMPTY)
        }
        return replace(stored.get(cells["station"]) or Station(cells["station"]), **changes)

    stations, warnings = table.parse(station), []
    if unknown:
        left_out = ", ".join(repr(table.columns[name][:40]) for name in unknown)
        warnings.append(f"{path}: columns that are no setting are left out: {left_out}")
    if guessed := _guessed_text(path, (text for each in stations for text in (each.id, each.name))):
        warnings.append(
            f"{path} is not UTF-8, and is read as Windows-1252: if {guessed!r} is wrong, save it as UTF-8"
        )
    return stations, warnings


def _guessed_text(path: Path, texts: Iterable[str]) -> str:
    """The first text beyond ASCII that stands in the file as the bytes of the fallback code page."""
    data = path.read_bytes() if path.is_file() else b""
    return next(
        (text for text in texts if not text.isascii() and text.encode("cp1252", "replace") in data), ""
    )


def tip_changes_text(changes: Iterable[TipSize]) -> str:
    return " ".join(f"{time_text(change.start_time)}={change.tip_mm}" for change in changes)


def parse_tip_changes(name: str, cell: str) -> tuple[TipSize, ...]:
    pair = r"([^=]+?)\s*=\s*([0-9]*[.,]?[0-9]+)(?:[\s;]+|$)"
    changes, at = [], 0
    while at < len(cell):
        if not (found := re.compile(pair).match(cell, at)):
            raise InputError(f"{name} is {cell[:80]!r}: write each change as TIME=MM, such as 2021-05-01=0.1")
        changes.append(TipSize(_time(name, found[1]), number(name, found[2])))
        at = found.end()
    return tuple(sorted(changes, key=lambda change: change.start_time))


def _name(_: str, cell: str) -> str:
    """Less the apostrophe with which hyeto's CSV keeps a spreadsheet from running text as a formula."""
    return re.sub(r"^'(?=\s*[=+@-])", "", cell)


def _whole(name: str, cell: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,9})([.,]00?)?", cell)):
        raise InputError(f"{name} is {cell[:40]!r}, and must be a whole number in plain digits")
    return int(found[1])


def _truth(name: str, cell: str) -> bool:
    if cell.casefold() not in _TRUTHS:
        raise InputError(f"{name} is {cell[:40]!r}, and must be true or false")
    return _TRUTHS[cell.casefold()]


def _time(name: str, cell: str) -> datetime:
    """Only with the year first, since 01/02/2024 is two dates."""
    try:
        time = datetime.fromisoformat(
            re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", cell.upper().replace(" UTC", "Z"))
        )
    except ValueError:
        raise InputError(
            f"{name} has {cell[:40]!r}: write a time as 2011-07-02 or 2011-07-02T18:24:00Z"
        ) from None
    time = time if time.tzinfo else time.replace(tzinfo=UTC)
    if not EARLIEST_US <= to_us(time) < LATEST_US:
        raise InputError(f"{name} must be in the years 1800 to 2199")
    return time.astimezone(UTC)


_PARSERS: dict[str, Callable[[str, str], Any]] = {
    "name": _name,
    "latitude": number,
    "longitude": number,
    "tip_mm": number,
    "tip_changes": parse_tip_changes,
    "status_interval_min": _whole,
    "start_time": _time,
    "end_time": _time,
    "separation_min": _whole,
    "min_tips": _whole,
    "counter_bits": _whole,
    "debounce_ms": _whole,
    "simulated": _truth,
}
