"""What was understood of a station's files: enough to see a misreading before it reaches a design."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from hyeto.formats.station_data import FileDescription, StationData
from hyeto.queries.station.cloudbursts import false_rain_text, largest_text
from hyeto.queries.station.dry_spells import incredible_dry_spells
from hyeto.queries.station.outages import OutageRow, OutagesQuery
from hyeto.queries.station.record_warnings import approved_only_warnings, dry_spell_text
from hyeto.rain.event import CREDIBLE
from hyeto.rain.minutes import DAY_MIN, from_minute, time_text
from hyeto.rain.record import MemoryRecord, Record

_TIME_ZONE_SLACK = timedelta(days=1)


@dataclass(frozen=True)
class Summary:
    """`total_mm` is all the rain, lone tips included. Where files differ, their texts are joined."""

    station: str
    shape: str
    columns: dict[str, str]
    zone: str
    unit: str
    tip_mm: float
    start_time: datetime | None
    end_time: datetime | None
    observed_years: float
    total_mm: float
    readings: int
    events: int
    events_mm: float
    gaps: tuple[OutageRow, ...]
    suspect: tuple[str, ...]
    files: tuple[FileDescription, ...]

    def row(self) -> dict[str, Any]:
        """As plain lists and dictionaries."""
        files = [{**asdict(f), "intervals_min": [*f.intervals_min], "notes": [*f.notes]} for f in self.files]
        return vars(self) | {"gaps": [*map(asdict, self.gaps)], "suspect": [*self.suspect], "files": files}


def summarise(data: StationData, record: MemoryRecord, now: datetime) -> Summary:
    files, period, events = data.description, record.period, record.events()
    events_mm = sum(event.depth_mm for event in events)
    # An archive holds no lone tips, and its headers give depths without the rounding of its intensities.
    total_mm = float(record.measured()[1].sum()) if len(data.readings) else events_mm
    roles = dict.fromkeys(role for file in files for role in file.columns)
    return Summary(
        data.station.id,
        _joined([file.shape for file in files]),
        {role: _joined([file.columns.get(role, "") for file in files]) for role in roles},
        _joined([file.zone for file in files]),
        _joined([file.unit for file in files]),
        data.station.tip_mm,
        None if period is None else from_minute(period.start_min),
        None if period is None else from_minute(period.end_min),
        record.observed_years(),
        round(total_mm, 6),
        len(data.readings),
        len(events),
        round(events_mm, 6),
        OutagesQuery().run(record).rows,
        tuple(dict.fromkeys((*data.warnings, *record.warnings(), *_suspect(record, now)))),
        files,
    )


def _joined(texts: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _suspect(record: Record, now: datetime) -> list[str]:
    found = [
        f"neither rain nor status for {(span.end_min - span.start_min) // DAY_MIN} days, {span}, which "
        "counts as dry. If the gauge was down, list that time in a file for --outages"
        for span in record.silences()
    ]
    found += [
        f"{dry_spell_text(spell)}. If the gauge was blocked or down, list that time in a file for --outages"
        for spell in incredible_dry_spells(record)
    ]
    found += approved_only_warnings(record)
    if credible := [event for event in record.events() if event.verdict == CREDIBLE]:
        found.append(
            "events with 2 mm or more in a minute, which count since nothing shows that they are false: "
            f"{largest_text(credible)}"
        )
    if false := [event for event in record.events() if event.false_rain]:
        found.append(f"rain that looks false, and by default counts in no series: {false_rain_text(false)}")
    if record.extent and (last := from_minute(record.extent.end_min)) > now + _TIME_ZONE_SLACK:
        found.append(f"the last time, {time_text(last)}, is in the future: check the clock and date order")
    return found
