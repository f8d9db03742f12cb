"""Rain from the open data of the Danish Meteorological Institute: metObs and climateData, as GeoJSON."""

import json
import math
import re
from array import array
from collections.abc import Iterator
from datetime import UTC
from typing import Any

import numpy as np

from hyeto.errors import InputError
from hyeto.formats import limits
from hyeto.formats.hints import Hints
from hyeto.formats.interpret import interpret
from hyeto.formats.options import ReadOptions
from hyeto.formats.part import Part
from hyeto.formats.remarks import Remarks, shown
from hyeto.formats.rows import Rows, in_utc
from hyeto.formats.station_data import Understood
from hyeto.formats.text import Text
from hyeto.formats.times import instant_us, parse_time
from hyeto.rain.minutes import MINUTE_US
from hyeto.rain.station import check_station_id

# In order of preference. One-minute values come last, because dry minutes may be left out.
_MINUTES = {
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


def is_dmi(head: str) -> bool:
    return bool(re.search(r'"(?:parameterId|FeatureCollection)"', head[:20_000]))


def read_dmi(text: Text, options: ReadOptions) -> list[Part]:
    remarks = text.remarks
    remarks.place = "feature"
    series: dict[str, dict[str, array[float]]] = {}
    for number, feature in enumerate(_features(text), 1):
        try:
            if found := _observation(feature):
                station, parameter, numbers = found
                series.setdefault(station, {}).setdefault(parameter, array("d")).extend((number, *numbers))
        except InputError as error:
            raise remarks.error(number, str(error)) from None
        if len(series) > limits.MAX_STATIONS:
            raise remarks.past_limit(
                number, f"the file is past the limit of {limits.MAX_STATIONS:,} stations"
            )
    if not series:
        raise remarks.error(None, f"no feature is rain: the parameters read are {', '.join(_MINUTES)}")
    if options.station in series:
        series = {options.station: series[options.station]}
    return [_part(station, held, options, remarks.branch()) for station, held in series.items()]


def _features(text: Text) -> Iterator[Any]:
    """Those of a collection or of several, of an array, or of a bulk download with one a line."""
    decoder, pieces = json.JSONDecoder(), text.pieces()
    held, at, inside, number = "", 0, False, 0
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
            at, inside = (following.end(), True) if following else (len(held), False)
        elif not inside and not number and (start := _FEATURES.search(held, at) or re.match(r"\s*\[", held)):
            at, inside = start.end(), True
        else:
            number += 1
            try:
                feature, at = decoder.raw_decode(held, at)
            except (ValueError, RecursionError):
                raise text.remarks.error(number, "not valid JSON; the file may be cut short") from None
            yield feature


def _observation(feature: Any) -> tuple[str, str, tuple[float, float, float]] | None:
    """The station, the parameter, and the minute at which it ends, its minutes and its mm."""
    fields = feature.get("properties", feature) if isinstance(feature, dict) else None
    if not isinstance(fields, dict) or "parameterId" not in fields:
        raise InputError("this is no observation: it has no parameterId")
    parameter = str(fields["parameterId"])
    if parameter == "acc_precip":
        parameter += f"/{fields.get('timeResolution')}"
    if parameter not in _MINUTES:
        return None
    station = str(fields.get("stationId") or fields.get("municipalityId") or fields.get("cellId") or "")
    check_station_id(station)
    end = _minute(fields, "to" if "/" in parameter else "observed")
    length = end - _minute(fields, "from") if "/" in parameter else _MINUTES[parameter]
    value = fields.get("value")
    if value is None or fields.get("validity") is False:
        value = math.nan
    elif isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e9:
        raise InputError(f"the value {shown(str(value))} is not an amount of rain")
    return station, parameter, (end, length, 0.0 if value == _TRACE else value)


def _minute(fields: dict[str, Any], name: str) -> int:
    time = fields.get(name)
    if not isinstance(time, str):
        raise InputError(f"{name} must be given, as a time such as 2011-07-02T18:24:00Z")
    return round(instant_us(parse_time(time), UTC) / MINUTE_US)


def _part(station: str, held: dict[str, "array[float]"], options: ReadOptions, remarks: Remarks) -> Part:
    known = [parameter for parameter in _MINUTES if parameter in held]
    parameter = options.column or known[0]
    if parameter not in known:
        raise remarks.error(None, f"station {station} has no {shown(parameter)}, only {', '.join(known)}")
    if len(known) > 1 and options.column is None:
        remarks.warn(
            None, f"station {station} has {', '.join(known)}; the first is read unless --column names one"
        )
    table = np.frombuffer(held[parameter], dtype=np.float64).reshape(-1, 4)
    # DMI gives features in no promised order, so their order is no sign of a clock that jumps.
    table = table[np.argsort(table[:, 1], kind="stable")]
    number, end, length = table[:, :3].astype(np.int64).T
    rows = Rows(number, end * MINUTE_US, table[:, 3].copy(), np.zeros(len(end), dtype=np.uint8), length)
    understood = Understood(remarks.name, "", columns={"rain": parameter}, format="DMI JSON")
    hints = Hints(parameter, units=("mm",), running=False)
    return interpret(station, in_utc(rows, [UTC], options, remarks), hints, understood, options, remarks)
