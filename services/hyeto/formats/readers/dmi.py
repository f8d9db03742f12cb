"""Rain from the open data of the Danish Meteorological Institute: metObs and climateData, as GeoJSON."""

import json
import math
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from hyeto.errors import InputError
from hyeto.formats import limits
from hyeto.formats.dates.single_time import instant_us, parse_time
from hyeto.formats.options import ReadOptions
from hyeto.formats.readers import json_lines
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.tables.text import Text
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.station import check_station_id

UNUSED_OPTIONS = {"timezone", "time_column", "interval_min", "stamp", "decimal", "missing"}

# In order of preference. One-minute values come last, because dry minutes may be left out.
PARAMETER_MINUTES = {
    "precip_past10min": 10,
    "precip_past1h": 60,
    "acc_precip/hour": 60,
    "acc_precip/day": 1440,
    "precip_past24h": 1440,
    "precip_past1min": 1,
}
_TRACE = -0.1
_FEATURES = re.compile(r'"features"\s*:\s*\[')
_BETWEEN = re.compile(r"[\s,]*")


def recognises(head: str, suffix: str) -> bool:
    return json_lines.recognises(head, suffix) and bool(
        re.search(r'"(?:parameterId|FeatureCollection)"', head[:20_000])
    )


@dataclass(frozen=True)
class Page:
    """A collection of `count` features, with the addresses of its links by their `rel`."""

    count: int
    links: Mapping[str, str]
    matched: int = 0


@dataclass(frozen=True)
class DmiFile:
    """By station and parameter, rows of a feature's number, end, minutes, mm and time of creation."""

    remarks: Remarks
    series: dict[str, dict[str, "array[float]"]]
    pages: list[Page]


def read(text: Text, _options: ReadOptions) -> DmiFile:
    remarks = text.remarks
    remarks.place = "feature"
    file = DmiFile(remarks, {}, [])
    for number, feature in enumerate(_features(text, file.pages), 1):
        try:
            if found := _observation(feature):
                station, parameter, numbers = found
                rows = file.series.setdefault(station, {}).setdefault(parameter, array("d"))
                rows.extend((number, *numbers))
        except InputError as error:
            raise remarks.error(number, str(error)) from None
        if len(file.series) > limits.MAX_STATIONS:
            raise remarks.past_limit(
                number, f"the file is past the limit of {limits.MAX_STATIONS:,} stations"
            )
    return file


def _features(text: Text, pages: list[Page]) -> Iterator[Any]:
    """Those of a collection or of several, of an array, or of a bulk download with one a line."""
    decoder, pieces = json.JSONDecoder(), text.pieces()
    held, at, inside, number = "", 0, False, 0
    opening, earlier = "", 0
    while True:
        while len(held) - at < limits.MAX_LINE_CHARS and (piece := next(pieces, None)) is not None:
            held, at = held[at:] + piece, 0
        if (blank := _BETWEEN.match(held, at)) and blank.end() > at:
            at = blank.end()
        elif at == len(held) and not inside:
            return
        elif held.startswith("]", at) and inside:
            # What follows a collection's features is its links and counts, and then perhaps the next page.
            following = _FEATURES.search(held, at, at + limits.MAX_LINE_CHARS)
            if not following and len(held) - at >= limits.MAX_LINE_CHARS:
                raise text.remarks.error(number, "the features end here, but the file goes on")
            at, inside, closing = (
                (following.end(), True, held[at : following.end()])
                if following
                else (len(held), False, held[at:])
            )
            page, opening = _page(opening + closing, number - earlier)
            pages.append(page)
            earlier = number
        elif not inside and not number and (start := _FEATURES.search(held, at) or re.match(r"\s*\[", held)):
            at, inside, opening = start.end(), True, held[at : start.end()]
        else:
            number += 1
            try:
                feature, at = decoder.raw_decode(held, at)
            except (ValueError, RecursionError):
                raise text.remarks.error(number, "not valid JSON; the file may be cut short") from None
            yield feature


def _page(without_features: str, count: int) -> tuple[Page, str]:
    """From a collection's text on both sides of its features. Also gives the text that follows it."""
    text = without_features[max(without_features.find("{"), 0) :]
    try:
        fields, end = json.JSONDecoder().raw_decode(text)
        links = {str(link.get("rel")): str(link.get("href")) for link in fields.get("links") or ()}
        count, matched = (
            max(count, int(fields.get("numberReturned") or 0)),
            int(fields.get("numberMatched") or 0),
        )
    except (ValueError, RecursionError, AttributeError, TypeError, OverflowError):
        return Page(count, {}), ""
    return Page(count, links, matched), text[end:]


def _observation(feature: Any) -> tuple[str, str, tuple[float, ...]] | None:
    """The station, the parameter, and its end, minutes, mm and time of creation."""
    fields = feature.get("properties", feature) if isinstance(feature, dict) else None
    if not isinstance(fields, dict) or "parameterId" not in fields:
        raise InputError("this is no observation: it has no parameterId")
    parameter = str(fields["parameterId"])
    if parameter == "acc_precip":
        parameter += f"/{fields.get('timeResolution')}"
    if parameter not in PARAMETER_MINUTES:
        return None
    station = str(fields.get("stationId") or fields.get("municipalityId") or fields.get("cellId") or "")
    check_station_id(station)
    end = _minute(fields, "to" if "/" in parameter else "observed")
    length = end - _minute(fields, "from") if "/" in parameter else PARAMETER_MINUTES[parameter]
    value = fields.get("value")
    if value is None or fields.get("validity") is False:
        value = math.nan
    elif isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e9:
        raise InputError(f"the value {shown(str(value))} is not an amount of rain")
    created = fields.get("created")
    created_s = _created_s(created) if isinstance(created, str) else -math.inf
    return station, parameter, (end, length, 0.0 if value == _TRACE else value, created_s)


def _created_s(text: str) -> float:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"created is {shown(text)}, and must be a time such as 2011-07-02T18:24:00Z"
        ) from None
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def _minute(fields: dict[str, Any], name: str) -> int:
    time = fields.get(name)
    if not isinstance(time, str):
        raise InputError(f"{name} must be given, as a time such as 2011-07-02T18:24:00Z")
    return round(instant_us(parse_time(time), UTC) / MINUTE_US)
