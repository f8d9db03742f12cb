"""Any rain file that hyeto reads, told apart by its content."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import fields, replace
from io import BufferedReader
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hyeto.errors import InputError
from hyeto.formats.dates.zones import parse_zone
from hyeto.formats.file_part import Part, station_id_from
from hyeto.formats.merge import merged
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers.registry import readers
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.station_data import StationData
from hyeto.formats.tables.text import Text, opened
from hyeto.formats.tables.workbook import Workbook, is_workbook

if TYPE_CHECKING:
    from hyeto.formats.readers.dmi import DmiFile

__all__ = ["ReadOptions", "read_file", "read_files"]

_DEFAULTS = ReadOptions()


def read_file(path: Path, options: ReadOptions = _DEFAULTS) -> list[StationData]:
    return read_files([path], options)


def read_files(paths: Sequence[Path], options: ReadOptions = _DEFAULTS) -> list[StationData]:
    """The stations in the order in which they first appear. Files that name no station are of one."""
    if options.timezone is not None:
        parse_zone(options.timezone)
    return _stations(paths, _files(paths, options), options)


def read_in_groups(paths: Iterable[Path], options: ReadOptions) -> Iterator[list[StationData]]:
    """Each file's own stations, a few at a time. Files in a row that share a station are joined."""
    group: list[Path] = []
    held: list[StationData] = []
    for path in paths:
        found = read_files([path], options)
        if {data.station.id for data in found} & {data.station.id for data in held}:
            group.append(path)
            held = read_files(group, options)
        else:
            yield held
            group, held = [path], found
    yield held


def read_open_table(file: BufferedReader, name: str, station: str, options: ReadOptions) -> list[StationData]:
    """A table that has no path. Messages call it `name`, and it is of `station` unless it names its own."""
    from hyeto.formats.readers.table import read_text_table

    remarks = Remarks(name)
    if not (parts := read_text_table(Text(file, remarks), options)):
        raise remarks.error(None, "it holds no readings")
    return _stations([Path(station)], [parts], options)


def _stations(paths: Sequence[Path], contents: list[list[Part]], options: ReadOptions) -> list[StationData]:
    files = [_chosen(parts, options.station) for parts in contents]
    if options.merge and (
        names := [parts[0].station for parts in files if len(parts) == 1 and parts[0].station]
    ):
        files = [[replace(parts[0], station=names[0])] if len(parts) == 1 else parts for parts in files]
    named = {part.station for parts in files for part in parts} - {None}
    stations: dict[str, list[Part]] = {}
    unnamed = named.pop() if len(named) == 1 else None
    for path, parts in zip(paths, files, strict=True):
        for part in parts:
            if part.station is None:
                unnamed = unnamed or station_id_from(Path(path.name.removesuffix(".gz")).stem)
                part.remarks.note(f"the file names no station, and is read as {unnamed}; --station overrides")
            stations.setdefault(part.station or unnamed or "", []).append(part)
    found = [merged(station, parts, options) for station, parts in stations.items()]
    if options.outages is None:
        return found
    from hyeto.formats.readers.outage_list import with_outages

    return with_outages(found, options)


class _Content(NamedTuple):
    parts: "list[Part] | DmiFile"
    encoding: str
    unused_options: Set[str]


def _files(paths: Sequence[Path], options: ReadOptions) -> list[list[Part]]:
    """Each file's parts. DMI's files are read together, since one may correct or continue another."""
    contents = [_content(path, options) for path in paths]
    downloads = [each.parts for each in contents if not isinstance(each.parts, list)]
    from_dmi: Iterator[list[Part]] = iter(())
    if downloads:
        from hyeto.formats.readers.dmi_series import dmi_parts

        from_dmi = iter(dmi_parts(downloads, options))
    return [
        _checked(parts if isinstance(parts, list) else next(from_dmi), encoding, unused, options)
        for parts, encoding, unused in contents
    ]


def _content(path: Path, options: ReadOptions) -> _Content:
    remarks = Remarks(str(path))
    with opened(path, remarks) as file:
        if is_workbook(file):
            from hyeto.formats.readers.table import read_sheet

            parts = read_sheet(Workbook(file, options.sheet, remarks), options, remarks)
            content = _Content(parts, "xlsx", set())
        else:
            suffix = Path(path.name.lower().removesuffix(".gz")).suffix
            content = _text_content(Text(file, remarks), suffix, options)
    if not content.parts:
        raise remarks.error(None, "the file holds no readings or events")
    return content


def _text_content(text: Text, suffix: str, options: ReadOptions) -> _Content:
    parts: list[Part] | DmiFile
    unused = {"sheet"}
    if not text.head.strip():
        parts = []
    elif reader := next((each for each in readers() if each.recognises(text.head, suffix)), None):
        parts, unused = reader.read(text, options), {*unused, *reader.UNUSED_OPTIONS}
    else:
        from hyeto.formats.readers.table import read_text_table

        parts = read_text_table(text, options)
    return _Content(parts, text.encoding + ", gzip" * text.packed, unused)


def _checked(parts: list[Part], encoding: str, unused: Set[str], options: ReadOptions) -> list[Part]:
    for part in parts:
        for field in fields(options):
            if field.name in unused and getattr(options, field.name) is not None:
                option = field.name.replace("_", "-")
                part.remarks.warn(
                    None, f"--{option} does not change how this {part.description.format} file is read"
                )
        if encoding.startswith("windows") and not (part.station or "").isascii():
            part.remarks.warn(None, "the file is not UTF-8, so station ids are read as Windows-1252")
    return [replace(part, description=replace(part.description, encoding=encoding)) for part in parts]


def _chosen(parts: list[Part], station: str | None) -> list[Part]:
    parts = [
        replace(part, labels={"station": part.station, **part.labels}) if part.station else part
        for part in parts
    ]
    if station is None or not parts:
        return parts
    if picked := [part for part in parts if part.station == station]:
        return picked
    [part, *others] = parts
    if others:
        held = ", ".join(each.station or "" for each in parts[:20]) + ", …" * (len(parts) > 20)
        raise InputError(
            f"{part.remarks.name}: there is no station {shown(station)} in the file, only {held}"
        )
    if part.station is not None:
        part.remarks.warn(None, f"the file's station {part.station} is read as {station}")
    return [replace(part, station=station)]
