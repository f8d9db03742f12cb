"""Which of a table's columns hold the time, the rain, the zone and the station."""

import re
from dataclasses import dataclass

from hyeto.formats.dates.time_layout import layout_of
from hyeto.formats.infer.column_names import Role, names_time, role_of, unit_in, words
from hyeto.formats.options import ReadOptions
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.header import Header, is_time
from hyeto.formats.tables.number_cells import is_missing, is_number

_CLOCK = re.compile(r"\d\d?:\d\d.{0,22}|\d\d?\.\d\d\.\d\d|\d\d? ?[ap]\.?m\.?", re.IGNORECASE)
# Spreadsheets and databases add this to a date, though its time of day is in another column.
MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$")
# And this to a time of day.
DAY_ZERO = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1970-01-01|3[01][./-]12[./-]1899|12/3[01]/1899)[T ]")
_VALUE = re.compile(r"value|værdi|verdi|(?:mess)?wert")
_PARTS = (Role.YEAR, Role.MONTH, Role.DAY, Role.HOUR, Role.MINUTE, Role.SECOND)


@dataclass(frozen=True)
class Roles:
    """Column numbers from 0. The cells of `time` fill `pattern`. With a `start`, it ends an interval.

    `worded` are those of the `unread` that hold neither numbers nor times.
    """

    time: tuple[int, ...]
    pattern: str
    start: int | None
    rain: int | None
    zone: int | None
    station: int | None
    record: int | None
    tip_size: int | None
    width: int
    other_channels: bool
    unread: tuple[int, ...]
    worded: tuple[int, ...]


def label(header: Header, at: int) -> str:
    return header.names[at] if at < len(header.names) and header.names[at] else f"column {at + 1}"


def find_roles(header: Header, options: ReadOptions, remarks: Remarks) -> Roles:
    return _Finder(header, options, remarks).roles()


class _Finder:
    def __init__(self, header: Header, options: ReadOptions, remarks: Remarks) -> None:
        self.header, self.options, self.remarks = header, options, remarks
        rows = [header.names] if header.names else header.sample
        self.width = max(at + 1 for cells in rows for at, cell in enumerate(cells) if cell)
        self.names = [name.removeprefix("#").strip() for name in header.names] or [""] * self.width
        self.role = [role_of(name) if header.names else Role.UNKNOWN for name in self.names[: self.width]]
        self.cells = [
            [cells[at] for cells in header.sample if at < len(cells) and not is_missing(cells[at])]
            for at in range(self.width)
        ]

    def roles(self) -> Roles:
        time, pattern, start = self._time()
        zone, station, tip_size = (self._first(role) for role in (Role.ZONE, Role.STATION, Role.TIP_SIZE))
        if station is not None and any(
            is_number(cell) and not cell.isdigit() for cell in self.cells[station]
        ):
            # A column named gauge or sensor may hold its rain, and not its name.
            self.role[station], station = Role.UNKNOWN, None
        record = next((at for at, name in enumerate(self.names) if words(name) == "record"), None)
        free = [at for at in range(self.width) if at not in (*time, start, zone, station, tip_size)]
        rain = self._rain(free)
        unread = tuple(at for at in free if at != rain)
        if filled := [at for at in unread if at != record and self.cells[at]]:
            self.remarks.note(f"not read: {self._listed(filled)}")
        channels = any(self.role[at] != Role.RECORD and self._numeric(at) for at in filled)
        worded = tuple(filter(self._worded, unread))
        return Roles(
            time, pattern, start, rain, zone, station, record, tip_size, self.width, channels, unread, worded
        )

    def _first(self, role: Role) -> int | None:
        return self.role.index(role) if role in self.role else None

    def _listed(self, columns: list[int]) -> str:
        return ", ".join(shown(label(self.header, at)) for at in columns[:10]) + ", …" * (len(columns) > 10)

    def _numeric(self, at: int) -> bool:
        return 2 * sum(map(is_number, self.cells[at])) >= max(1, len(self.cells[at]))

    def _worded(self, at: int) -> bool:
        return not (self._numeric(at) or self._timed(at))

    def _timed(self, at: int) -> bool:
        return 2 * sum(map(is_time, self.cells[at])) >= max(1, len(self.cells[at]))

    def _named(self, wanted: str, option: str) -> int:
        """By its name, its number, or a part of its name that no other has."""
        columns, plain = range(self.width), words(wanted)
        for found in (
            [at for at in columns if self.names[at].casefold() == wanted.strip().casefold()],
            [at for at in columns if str(at + 1) == wanted.strip()],
            [at for at in columns if plain and plain in words(self.names[at])],
        ):
            if len(found) == 1:
                return found[0]
        raise self.remarks.error(
            self.header.line,
            f"{option} {shown(wanted)} is not one of the columns {self._listed(list(columns))}; "
            "give a name or a number from 1",
        )

    def _time(self) -> tuple[tuple[int, ...], str, int | None]:
        if (wanted := self.options.time_column) is not None:
            whole = wanted.casefold() in map(str.casefold, self.names)
            given = tuple(
                self._named(each, "--time-column") for each in ([wanted] if whole else wanted.split(","))
            )
            if len(given) == 1:
                return *self._with_clock(given[0]), None
            by_parts = len(given) > 2 and self._numeric(given[0])
            return given[:6], _pattern(len(given)) if by_parts else " ".join(["{}"] * len(given[:6])), None
        dated = [at for at in range(self.width) if self._timed(at) and self.role[at] != Role.STATION]
        dated = [at for at in dated if not all(map(DAY_ZERO.match, self.cells[at]))] or dated
        if not dated and all(part in self.role for part in _PARTS[:3]):
            return *self._from_parts(), None
        named = [at for at in range(self.width) if names_time(self.names[at])]
        dated = (
            [at for at in dated if at in named]
            or [at for at in dated if not self.cells[at][0].isdigit()]
            or dated
            or named[:1]
        )
        if [self.role[at] for at in dated] == [Role.START, Role.END] and all(map(self._has_clock, dated)):
            return (dated[1],), "{}", dated[0]
        if len(dated) > 1 and len(clocked := list(filter(self._has_clock, dated))) == 1:
            dated = clocked
        # A workbook may hold one time twice, shown as a date and as a time of day.
        if all(self.cells[at] == self.cells[dated[0]] for at in dated):
            dated = dated[:1]
        if len(dated) != 1:
            found = f"{self._listed(dated)} all hold times" if dated else "no column holds times"
            raise self.remarks.error(self.header.line, f"{found}; name one with --time-column")
        return *self._with_clock(dated[0]), None

    def _has_clock(self, at: int) -> bool:
        return any((layout := layout_of(cell)) and "hour" in layout.fields for cell in self.cells[at])

    def _with_clock(self, date: int) -> tuple[tuple[int, ...], str]:
        """A date's time of day may stand in another column, and its AM or PM in a third."""
        if not self._timed(date) or (
            self._has_clock(date) and not all(map(MIDNIGHT.search, self.cells[date]))
        ):
            return (date,), "{}"
        others = [at for at in range(self.width) if at != date and self.cells[at]]
        clocks = [at for at in others if _CLOCK.fullmatch(DAY_ZERO.sub("", self.cells[at][0]))]
        clocks = clocks or [at for at in others if names_time(self.names[at]) and not self._timed(at)]
        if len(clocks) > 1:
            raise self.remarks.error(
                self.header.line,
                f"{self._listed(clocks)} may all be the time of day; give --time-column DATE,TIME",
            )
        if clocks:
            halves = [at for at in others if self.cells[at][0].upper() in ("AM", "PM")][:1]
            return (date, *clocks, *halves), "{}" + self._clock_pattern(clocks[0]) + " {}" * len(halves)
        parts = [self.role.index(part) for part in _PARTS[3:] if part in self.role and Role.HOUR in self.role]
        return (date, *parts), "{}" + _pattern(3 + len(parts)).removeprefix(_pattern(3))

    def _clock_pattern(self, at: int) -> str:
        """Time is Danish and Norwegian for hour. A spreadsheet writes 0010 as 10."""
        if not all(re.fullmatch(r"[0-9]{1,4}", cell) for cell in self.cells[at]):
            return " {}"
        numbers = set(map(int, self.cells[at]))
        if max(numbers, default=0) >= 100:
            return " {:0>4}"
        hours = max(numbers, default=0) <= 24 and any(number + 1 in numbers for number in numbers)
        return " {:0>2}:00" if hours else " {}"

    def _from_parts(self) -> tuple[tuple[int, ...], str]:
        parts = tuple(self.role.index(part) for part in _PARTS if part in self.role)
        if len(parts) == 3 and Role.TIME in self.role:
            clock = self.role.index(Role.TIME)
            return (*parts, clock), _pattern(3) + self._clock_pattern(clock)
        if Role.HOUR not in self.role and len(parts) > 3:
            raise self.remarks.error(
                self.header.line, "no column is named hour; give --time-column Y,M,D,H,M"
            )
        return parts, _pattern(len(parts))

    def _rain(self, free: list[int]) -> int | None:
        if self.options.shape == "tips":
            return None
        if self.options.column is not None:
            chosen = self._named(self.options.column, "--column")
            if chosen not in free or self.role[chosen] == Role.RATE:
                raise self._not_an_amount([chosen])
            return chosen
        named = [
            at for at in free if self.role[at] == Role.RAIN and (self._numeric(at) or not self.cells[at])
        ]
        # A TOA5 file says which columns are totals; its samples of a tip's number are not rain.
        totals = [at for at in named if any(cells[at : at + 1] == ["Tot"] for cells in self.header.units)]
        depths = [at for at in named if unit_in(self.names[at])]
        if len(named) > 1 and (
            totals or all(words(self.names[at]) == "event" for at in {*named} - {*depths})
        ):
            named = totals or depths or named
        numeric = [at for at in free if self._numeric(at) and not self._numbers_rows(at)]
        unknown = [at for at in numeric if self.role[at] in (Role.UNKNOWN, Role.RECORD)]
        if Role.UNIT in self.role:
            unknown = [at for at in unknown if _VALUE.fullmatch(words(self.names[at]))] or unknown
        if len(found := named or unknown) > 1:
            reason = f"{self._listed(found)} may all be the rain; name one with --column"
            raise self.remarks.error(self.header.line, reason)
        if found:
            if not named:
                self.remarks.note(
                    f"{self._listed(found)} is taken for the rain, since no column is named as rain"
                )
            return found[0]
        if numeric:
            raise self._not_an_amount(numeric)
        # Its first rows may all be empty, or faulty.
        late = [at for at in free if self.role[at] == Role.RAIN and words(self.names[at]) != "event"]
        late = late or [at for at in free if self.role[at] == Role.UNKNOWN and not self.cells[at]]
        return late[0] if late else None

    def _numbers_rows(self, at: int) -> bool:
        """Whether it is named as a row's number, or has no name and counts the rows before the time."""
        if self.header.names:
            return self.role[at] == Role.RECORD and (words(self.names[at]) != "n" or at == 0)
        numbers = [str(number) for number in range(len(self.cells[at]) + 1)]
        return at == 0 and self.cells[at] in (numbers[1:], numbers[:-1])

    def _not_an_amount(self, columns: list[int]) -> Exception:
        if any(self.role[at] == Role.RATE for at in columns):
            advice = "an intensity is not read, so convert it to a depth a row"
        else:
            advice = "name the rain with --column or, if each row is one tip, give --shape tips"
        return self.remarks.error(self.header.line, f"{self._listed(columns)} is no count or depth: {advice}")


def _pattern(parts: int) -> str:
    """For a year, a month, a day and so on in columns of their own."""
    return (
        "{}-{:0>2}-{:0>2}" + ("", " {:0>2}:00", " {:0>2}:{:0>2}", " {:0>2}:{:0>2}:{:0>2}")[min(parts, 6) - 3]
    )
