"""DMI's files to each station's series, with the newest version of each value."""

from collections.abc import Sequence
from datetime import UTC
from urllib.parse import parse_qsl

import numpy as np

from hyeto.formats.file_part import Part
from hyeto.formats.infer.header_hints import Hints
from hyeto.formats.infer.interpret import interpret
from hyeto.formats.infer.rows import Rows, in_utc
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers.dmi import PARAMETER_MINUTES, DmiFile, Page
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.station_data import FileDescription
from hyeto.rain.arrays import Floats, run_starts
from hyeto.rain.minutes import MINUTE_US

_NUMBER, _END, _LENGTH, _MM, _CREATED = range(5)


def dmi_parts(files: Sequence[DmiFile], options: ReadOptions) -> list[list[Part]]:
    """Each file's parts."""
    for file in files:
        # The page after the last full one may be empty.
        if not file.series and not (any(each.series for each in files) and _is_empty(file)):
            raise file.remarks.error(
                None, f"no feature is rain: the parameters read are {', '.join(PARAMETER_MINUTES)}"
            )
    _warn_of_cut_pages(files)
    found: dict[tuple[str, str], list[tuple[int, Remarks]]] = {}
    order: list[list[tuple[str, str]]] = [[] for _ in files]
    for at, file in enumerate(files):
        for station in [options.station] if options.station in file.series else file.series:
            remarks = file.remarks.branch()
            key = station, _parameter(station, file, options, remarks)
            found.setdefault(key, []).append((at, remarks))
            order[at].append(key)
    parts = {}
    for (station, parameter), holders in found.items():
        tables = [np.frombuffer(files[at].series[station][parameter]).reshape(-1, 5) for at, _ in holders]
        newest = _newest(tables, [remarks for _, remarks in holders])
        valued = any(not np.isnan(table[:, _MM]).all() for table in newest)
        for (at, remarks), table in zip(holders, newest, strict=True):
            description = FileDescription(
                remarks.name, "intervals", columns={"rain": parameter}, format="DMI JSON"
            )
            if not len(table) or (valued and np.isnan(table[:, _MM]).all()):
                parts[at, station] = Part(station, description, remarks)
            else:
                parts[at, station] = _part(station, table, description, options, remarks)
    return [[parts[at, station] for station, _ in keys] for at, keys in enumerate(order)]


def _is_empty(file: DmiFile) -> bool:
    return bool(file.pages) and not any(page.count for page in file.pages)


def _parameter(station: str, file: DmiFile, options: ReadOptions, remarks: Remarks) -> str:
    known = [parameter for parameter in PARAMETER_MINUTES if parameter in file.series[station]]
    parameter = options.column or known[0]
    if parameter not in known:
        raise remarks.error(None, f"station {station} has no {shown(parameter)}, only {', '.join(known)}")
    if len(known) > 1 and options.column is None:
        remarks.warn(
            None, f"station {station} has {', '.join(known)}; the first is read unless --column names one"
        )
    return parameter


def _newest(tables: Sequence[Floats], remarks: Sequence[Remarks]) -> list[Floats]:
    """Each table in order of time, without the values that a later `created` replaces.

    The newest value of an interval goes to the longest table that has the interval, so that a file with a
    few corrections is not taken for a series with gaps. Versions of one age stay where they are.
    """
    sizes = np.array([len(table) for table in tables])
    rows, owner = np.concatenate(tables), np.arange(len(tables)).repeat(sizes)
    order = np.lexsort((owner, -sizes[owner], rows[:, _LENGTH], rows[:, _END]))
    rows, owner = rows[order], owner[order]
    first = run_starts((rows[1:, _END : _LENGTH + 1] != rows[:-1, _END : _LENGTH + 1]).any(axis=1))
    versions = np.diff(first, append=len(rows))
    newest = rows[:, _CREATED] == np.maximum.reduceat(rows[:, _CREATED], first).repeat(versions)
    mm = np.nan_to_num(rows[:, _MM], nan=-np.inf)
    most = np.maximum.reduceat(np.where(newest, mm, -np.inf), first)
    # Unless the newest versions agree, the rules for any interval that is written twice apply.
    revised = ~np.logical_and.reduceat(newest, first)
    settled = revised & (most == np.minimum.reduceat(np.where(newest, mm, np.inf), first))
    changed = first[revised & np.logical_or.reduceat(mm != most.repeat(versions), first)]
    for at in np.unique(owner[changed]).tolist():
        count = np.count_nonzero(owner[changed] == at)
        remarks[at].note(f"where DMI has revised a value, the newest counts ({count:,} in all)")
    keep = newest & ~settled.repeat(versions)
    keep[first[settled]] = True
    rows[first[settled], _MM] = np.where(np.isneginf(most[settled]), np.nan, most[settled])
    return [rows[keep & (owner == at)] for at in range(len(tables))]


def _part(
    station: str, table: Floats, description: FileDescription, options: ReadOptions, remarks: Remarks
) -> Part:
    number, end, length = table[:, :_MM].astype(np.int64).T
    rows = Rows(number, end * MINUTE_US, table[:, _MM].copy(), np.zeros(len(end), dtype=np.uint8), length)
    hints = Hints(description.columns["rain"], units=("mm",), running=False)
    return interpret(station, in_utc(rows, [UTC], options, remarks), hints, description, options, remarks)


def _warn_of_cut_pages(files: Sequence[DmiFile]) -> None:
    pages = [(page, file) for file in files for page in file.pages]
    given = [_query(page.links["self"]) for page, _ in pages if "self" in page.links]
    for at, (page, file) in enumerate(pages):
        # A page that does not say which it is can only be taken at its place.
        followed = any("self" not in later.links for later, _ in pages[at + 1 : at + 2])
        if _is_full(page) and not followed and _query(page.links["next"]) not in given:
            file.remarks.warn(
                None,
                f"this page of DMI's API is cut short after {page.count:,} features, and links to a next "
                "page. Fetch that too and give both files, or ask with a higher limit",
            )


def _is_full(page: Page) -> bool:
    if "next" not in page.links or not page.count:
        return False
    limit = (_query(page.links.get("self", "")) | _query(page.links["next"])).get("limit", "")
    offset = _query(page.links.get("self", "")).get("offset", "")
    more = page.matched > page.count + _number(offset)
    return more or page.count >= _number(limit)


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 20 else 0


def _query(address: str) -> dict[str, str]:
    return {name: value for name, value in parse_qsl(address.partition("?")[2]) if name != "api-key"}
