"""What a file may leave unsaid. Each field is the command-line option of the same name."""

from dataclasses import dataclass
from pathlib import Path

from hyeto.errors import InputError
from hyeto.rain.minutes import DAY_MIN
from hyeto.rain.station import Station

CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "depth_unit": ("mm", "in"),
    "shape": ("tips", "counts", "depths", "running-count", "running-depth", "intervals", "wet-intervals"),
    "stamp": ("start", "end"),
    "decimal": ("point", "comma"),
    "repeated_hour": ("first", "second"),
    "clock_jumps": ("keep", "drop"),
}

# The options that say how to read a table.
TABLE_OPTIONS = frozenset(
    {"depth_unit", "column", "time_column", "shape", "interval_min", "stamp", "decimal", "missing"}
)


@dataclass(frozen=True)
class ReadOptions:
    """`station` names a file's only station, or picks one of several.

    `column` and `time_column` are a name or a number from 1; `time_column` may list several, with commas.
    `missing` lists, with blanks between, more cell values that mean no measurement, and such quality
    marks as mark=M. `merge` reads files as one station though they seem to be of different gauges.
    """

    station: str | None = None
    tip_mm: float | None = None
    timezone: str | None = None
    date_order: str | None = None
    depth_unit: str | None = None
    separation_min: int = 60
    min_tips: int = 2
    column: str | None = None
    time_column: str | None = None
    shape: str | None = None
    interval_min: int | None = None
    stamp: str | None = None
    sheet: str | None = None
    outages: Path | None = None
    decimal: str | None = None
    missing: str | None = None
    repeated_hour: str | None = None
    clock_jumps: str | None = None
    counter_bits: int = 0
    debounce_ms: int = 0
    merge: bool = False

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"the {name.replace('_', ' ')} is {value!r}, "
                    f"and must be {', '.join(choices[:-1])} or {choices[-1]}"
                )
        if self.interval_min is not None and not 1 <= self.interval_min <= DAY_MIN:
            raise InputError(f"the interval is {self.interval_min} min, and must be from 1 to {DAY_MIN}")
        self.station_named("options" if self.station is None else self.station)

    def station_named(self, station: str, tip_mm: float | None = None) -> Station:
        """A station with these settings. `tip_mm` is the file's, which the option overrides."""
        return Station(
            station,
            tip_mm=(tip_mm or Station.tip_mm) if self.tip_mm is None else self.tip_mm,
            separation_min=self.separation_min,
            min_tips=self.min_tips,
            counter_bits=self.counter_bits,
            debounce_ms=self.debounce_ms,
        )
