"""Columns that are not read, yet say what a row means. Each is watched in every row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hyeto.formats import limits
from hyeto.formats.infer.column_names import (
    Role,
    names_other_sensor,
    names_place,
    role_of,
    spelling,
    unit_in,
    words,
)
from hyeto.formats.infer.column_roles import Roles, label
from hyeto.formats.infer.quality_codes import QualityCodes, voiding_marks
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.header import Header
from hyeto.formats.tables.number_cells import is_missing

_USGS_PARAMETER = re.compile(r"(?:^|_)(\d{5})(?:_\d{5})?(?:_inst)?(?:_cd)?$", re.IGNORECASE)


@dataclass
class _Values:
    """The first line of each value at each station. Past the most stations, they are taken for row ids."""

    lines: dict[tuple[str, str], int] = field(default_factory=dict)
    rows: int = 0

    def add(self, cells: list[str], lines: Sequence[int], stations: list[str] | None = None) -> None:
        if len(self.lines) > limits.MAX_STATIONS:
            return
        self.rows += len(cells) - cells.count("")
        if stations is None and all(("", cell) in self.lines for cell in set(cells) if not is_missing(cell)):
            return
        keys = zip(reversed(stations or [""] * len(cells)), reversed(cells), strict=True)
        for key, line in dict(zip(keys, reversed(lines), strict=True)).items():
            if key not in self.lines and not is_missing(key[1]):
                self.lines[key] = line

    def change(self) -> tuple[int, str] | None:
        """The first line where a station has a second value, and the two in words."""
        first: dict[str, str] = {}
        for (station, value), line in sorted(self.lines.items(), key=lambda item: item[1]):
            if spelling(first.setdefault(station, value)) != spelling(value):
                return line, f"{shown(value)} after {shown(first[station])}"
        return None

    @property
    def repeat(self) -> bool:
        return len(self.lines) <= min(self.rows / 2, limits.MAX_STATIONS)


class SideColumns:
    def __init__(self, header: Header, roles: Roles, options: ReadOptions, remarks: Remarks) -> None:
        self._header, self._roles, self._remarks = header, roles, remarks
        names = {at: header.names[at].removeprefix("#") for at in roles.unread if at < len(header.names)}
        role = {at: role_of(name) for at, name in names.items()}
        units = [at for at in role if role[at] == Role.UNIT]
        self._units = {at: _Values() for at in units if len(units) == 1 or at - 1 == roles.rain}
        self._quantities = {at: _Values() for at in role if role[at] == Role.QUANTITY}
        self._places = {at: _Values() for at in role if role[at] == Role.STATION or names_place(names[at])}
        self._labels = {at: _Values() for at in roles.worded if roles.rain is None and options.shape is None}
        voiding, plain = voiding_marks(options.missing), set(map(words, header.names))
        usgs = header.format == "USGS" or "monitoring location id" in plain
        self._marks = {
            at: QualityCodes(
                self._name(at), voiding, usgs and names[at].lower() != "agency_cd", "fault" in words(name)
            )
            for at, name in names.items()
            if role[at] == Role.QUALITY and self._marks_the_rain(name)
        }
        if voiding and (roles.rain is None or not self._marks):
            raise remarks.error(
                header.line, "--missing names a mark, but no column is named as the rain's flag or quality"
            )
        self._rows = 0

    def _name(self, at: int) -> str:
        return shown(label(self._header, at))

    def _marks_the_rain(self, name: str) -> bool:
        if name.lower().endswith("_cd") and (parameter := _USGS_PARAMETER.search(name)):
            own = self._roles.rain is not None and _USGS_PARAMETER.search(
                label(self._header, self._roles.rain)
            )
            return parameter[1] == (own[1] if own else "00045")
        return not names_other_sensor(name)

    def add(
        self, column: Callable[[int], list[str]], lines: Sequence[int], rain: list[str] | None
    ) -> list[str] | None:
        """The cells of the rain, less those that a mark voids."""
        self._rows += len(lines)
        for watched in (self._units, self._quantities, self._labels):
            for at, values in watched.items():
                values.add(column(at), lines)
        for at, values in self._places.items():
            values.add(
                column(at), lines, None if self._roles.station is None else column(self._roles.station)
            )
        for at, marks in self._marks.items():
            rain = marks.add(column(at), lines, rain)
        return rain

    @property
    def units(self) -> list[str]:
        """As the rows write them."""
        return [unit for values in self._units.values() for _, unit in values.lines]

    @property
    def places(self) -> dict[str, str]:
        """The columns that name a place or device and hold one value throughout, with that value."""
        single = {
            at: values for at, values in self._places.items() if len(values.lines) == 1 and values.rows > 1
        }
        return {
            words(self._header.names[at]): name for at, values in single.items() for _, name in values.lines
        }

    def check(self) -> None:
        remarks = self._remarks
        for at, values in self._quantities.items():
            if change := values.change():
                reason = f"shows rows of several quantities, {change[1]}; keep only those of the rain"
                raise remarks.error(change[0], f"{self._name(at)} {reason}")
            if rates := [
                (line, name) for (_, name), line in values.lines.items() if role_of(name) == Role.RATE
            ]:
                reason = "an intensity is not read, so convert it to a depth a row"
                raise remarks.error(rates[0][0], f"{self._name(at)} says {shown(rates[0][1])}: {reason}")
        for at, values in self._units.items():
            if (change := values.change()) and len(set(map(unit_in, self.units))) > 1:
                reason = f"shows rows in several units, {change[1]}; give each unit a file of its own"
                raise remarks.error(change[0], f"{self._name(at)} {reason}")
        for at, values in self._places.items():
            if values.repeat and (change := values.change()):
                doubt = f"{self._name(at)} may tell several gauges apart, with {change[1]}"
                if self._roles.station is None:
                    advice = "name that column station if it does, and note if it does not"
                    raise remarks.error(change[0], f"{doubt}; {advice}")
                advice = "if it does, make it the only column named station"
                remarks.warn(change[0], f"{doubt}, but both count as one station's; {advice}")
        for at, values in self._labels.items():
            many = len(values.lines) > limits.MAX_STATIONS
            if (many or 2 * values.rows > self._rows) and (change := values.change()):
                remarks.warn(
                    change[0],
                    f"every row counts as a tip, whatever {self._name(at)} says, here {change[1]}; "
                    "remove the rows that are none, or give --shape tips",
                )
        for marks in self._marks.values():
            marks.report(remarks, has_values=self._roles.rain is not None)
