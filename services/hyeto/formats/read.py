"""Any rain file that hyeto reads, told apart by its content."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hyeto.errors import InputError
from hyeto.formats.csv_reader import read_csv
from hyeto.formats.jsonl_reader import read_jsonl
from hyeto.formats.km2_reader import HEADER_START, read_km2
from hyeto.formats.options import ReadOptions
from hyeto.formats.station_data import StationData
from hyeto.formats.text import Text, read_text, shown
from hyeto.formats.times import DATE_ORDERS, parse_zone
from hyeto.rain.station import Station


__all__ = ["ReadOptions", "read_file", "read_files"]


_DEFAULTS = ReadOptions()


def read_files(paths: Sequence[Path], options: ReadOptions = _DEFAULTS) -> list[StationData]:
    return [data for path in paths for data in read_file(path, options)]


def read_file(path: Path, options: ReadOptions = _DEFAULTS) -> list[StationData]:
    """The stations of a KM2, tip CSV or JSON lines file, in the order in which they first appear."""
    if options.date_order not in (None, *DATE_ORDERS):
        raise InputError(f"the date order is {options.date_order!r}, and must be dmy, mdy or ymd")
    if options.depth_unit not in (None, "mm", "in"):
        raise InputError(f"the depth unit is {options.depth_unit!r}, and must be mm or in")
    text = read_text(path)
    found, warnings = _read(text, path, options)
    if not found:
        raise InputError(f"{path}: the file holds no readings or events")
    if options.depth_unit == "in":
        warnings.append(f"{path}: --depth-unit is not used for this file; a tip of 0.01 in is --tip-mm 0.254")
    if options.station is not None:
        found = [_chosen(text, found, options.station)]
    if text.guessed_encoding and not all(data.station.id.isascii() for data in found):
        warnings.append(f"{path}: the file is not UTF-8, so station ids are read as Windows-1252")
    return [
        replace(data, station=_station(data.station.id, options), warnings=(*data.warnings, *warnings))
        for data in found
    ]


def _read(text: Text, path: Path, options: ReadOptions) -> tuple[list[StationData], list[str]]:
    zone = None if options.timezone is None else parse_zone(options.timezone)
    first = next((content.strip() for content in text.lines if content.strip()), "")
    suffix = path.suffix.lower()
    if not first:
        return [], []
    if HEADER_START.match(first) or suffix == ".km2":
        unused = {"--timezone": options.timezone, "--tip-mm": options.tip_mm}
        return read_km2(text), [
            f"{path}: KM2 holds intensities in UTC, so {name} does not change its events"
            for name, value in unused.items()
            if value is not None
        ]
    if first.startswith(("{", "[")) or suffix in (".jsonl", ".ndjson"):
        return read_jsonl(text, options.station, zone), []
    station = _station(_id_from(path) if options.station is None else options.station, options)
    return read_csv(text, station.id, zone, options.date_order), []


def _chosen(text: Text, found: list[StationData], station: str) -> StationData:
    for data in found:
        if data.station.id == station:
            return data
    if len(found) > 1:
        held = ", ".join(data.station.id for data in found[:20]) + ", …" * (len(found) > 20)
        raise InputError(f"{text.name}: there is no station {shown(station)} in the file, only {held}")
    renamed = f"{text.name}: the file's station {found[0].station.id} is read as {station}"
    return replace(found[0], station=Station(station), warnings=(*found[0].warnings, renamed))


def _station(station: str, options: ReadOptions) -> Station:
    return Station(
        station,
        tip_mm=Station.tip_mm if options.tip_mm is None else options.tip_mm,
        separation_min=options.separation_min,
        min_tips=options.min_tips,
    )


def _id_from(path: Path) -> str:
    stem = unicodedata.normalize("NFC", path.stem)
    return re.sub(r"[^\w.:-]+", "-", stem).strip("_.:-")[:64] or "station"
