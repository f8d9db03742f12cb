"""Whether files that are to be one station come from one gauge."""

import re
from collections.abc import Sequence

import numpy as np

from hyeto.errors import InputError
from hyeto.formats.file_part import Part
from hyeto.formats.infer.column_names import spelling
from hyeto.formats.remarks import shown
from hyeto.rain.arrays import Floats, Ints
from hyeto.rain.facts import Facts
from hyeto.rain.measured import measured
from hyeto.rain.minutes import MINUTE_US, Span, minute_of, subtract, total_min, union
from hyeto.rain.periods import PeriodKind
from hyeto.rain.readings import MAX_INTERVAL_MIN, Readings
from hyeto.rain.station import Station

# This project's choices. Two accounts of one gauge may each lack a little, or one of them a good deal.
_EACH_LACKS_MM, _EACH_LACKS_SHARE = 0.5, 0.1
_ONE_LACKS_MM, _ONE_LACKS_SHARE = 10.0, 0.5
_ONE_LACKS_SHOWERS = 3
# Two downloads of one logger agree closely.
_ALIKE_MM, _ALIKE_SHARE = 1.0, 0.2
_TURNS, _SHOWER_MM = 2, 2.0


def check_one_gauge(parts: Sequence[Part], station: Station, named: bool) -> None:
    """Each part has its source. Its rain is held against that of the earlier one that it overlaps most.

    Less is needed to tell two gauges apart unless the files or the user have `named` their station.
    """
    labels: dict[str, tuple[str, Part]] = {}
    for part in parts:
        for label, value in part.labels.items():
            known, first = labels.setdefault(label, (value, part))
            if _plain(known) != _plain(value):
                raise _refusal(
                    first, part, f"the {label} is {shown(known)} in one and {shown(value)} in the other"
                )
    seen = [_seen(part) for part in parts]
    for at, part in enumerate(parts):
        shared = [
            (subtract(seen[at], subtract(seen[at], spans)), other)
            for other, spans in zip(parts[:at], seen, strict=False)
            if spans
            and seen[at]
            and spans[0].start_min < seen[at][-1].end_min
            and seen[at][0].start_min < spans[-1].end_min
            and not _one_account(part, other)
        ]
        both, other = max(shared, key=lambda each: total_min(each[0]), default=([], part))
        if both and (why := _other_rain(other, part, both, station, named)):
            raise _refusal(other, part, why)


def _refusal(first: Part, second: Part, why: str) -> InputError:
    return InputError(
        f"{first.description.file} and {second.description.file} seem to be of different gauges: {why}. "
        "Give each gauge's files to a command of their own, or add --merge to read them as one station"
    )


def _plain(label: str) -> str:
    return re.sub(r"\b0+(?=\d)", "", spelling(label))


def _one_account(one: Part, other: Part) -> bool:
    """One station's messages, or its events, may be dealt out over files in any way."""
    if one.running and other.running:
        # Two gauges do not stand at the same total at the same times, unless that is 0.
        ours, theirs = (
            set(zip(each.time_us.tolist(), each.total_mm.round(6).tolist(), strict=True))
            for each in (one.running, other.running)
        )
        if len({total_mm for _, total_mm in ours & theirs} - {0}) > 1:
            return True
    return (one.messages and other.messages) or bool(one.archive and other.archive)


def _seen(part: Part) -> list[Span]:
    if part.archive:
        return [Span(part.archive[0].start_min, part.archive[-1].end_min)]
    return union(Span(start // MINUTE_US, minute_of(end)) for start, end in part.seen_us)


def _other_rain(one: Part, other: Part, both: list[Span], station: Station, named: bool) -> str:
    """How their rain differs in the time that `both` speak for, if that is more than lost tips explain."""
    hull = Span(both[0].start_min, both[-1].end_min)
    rain = [_rain([part], hull, station) for part in (one, other)]
    if all(map(np.array_equal, *rain)):
        return ""
    # Tips at other times are other rain, however well the sums agree.
    rain.append(rain[0] if one.archive or other.archive else _rain([one, other], hull, station))
    wet = np.unique(np.concatenate([minute for minute, _ in rain]))
    starts = wet[np.diff(wet, prepend=wet[0] - station.separation_min - 1) > station.separation_min]
    edges = np.array(both, dtype=np.int64).ravel()
    ours, theirs, joined = (
        np.bincount(
            starts.searchsorted(minute, "right") - 1, mm * (edges.searchsorted(minute) % 2), len(starts)
        )
        for minute, mm in rain
    )
    joined = np.maximum(joined, np.maximum(ours, theirs))
    if one.description.intervals_min != other.description.intervals_min:
        # The share of a coarse interval that lies in the common time says nothing.
        cut = starts.searchsorted(wet[np.isin(wet, edges) | np.isin(wet - 1, edges)], "right") - 1
        if max(*one.description.intervals_min, *other.description.intervals_min, 1) > 1:
            ours[cut] = theirs[cut] = joined[cut] = 0
    least, most = sorted((float(ours.sum()), float(theirs.sum())))
    lacking_mm = float(joined.sum()) - most
    sums = f"where they overlap, in {hull}, one has {ours.sum():.1f} mm and the other {theirs.sum():.1f} mm"
    # Neighbours have the same showers, and now one is the wetter and now the other.
    wetter = [np.count_nonzero(more > _EACH_LACKS_MM) for more in (ours - theirs, theirs - ours)]
    by_turns = min(wetter) >= _TURNS and 2 * sum(wetter) >= np.count_nonzero(joined >= _SHOWER_MM)
    if by_turns or lacking_mm >= max(_EACH_LACKS_MM, _EACH_LACKS_SHARE * least):
        return f"{sums}, and each lacks {lacking_mm:.1f} mm or more of the other's rain"
    drier = one if ours.sum() < theirs.sum() else other
    # A list of tips with no rain at all in that time may merely leave it out.
    watched = least > 0 or any(period.kind == PeriodKind.COVERED for period in drier.periods)
    alike = one.description.intervals_min == other.description.intervals_min
    alike &= not (one.messages or other.messages)
    if watched and alike and not named and most - least >= max(_ALIKE_MM, _ALIKE_SHARE * most):
        return sums
    often = sum(wetter) >= _ONE_LACKS_SHOWERS
    return sums if watched and often and most - least >= max(_ONE_LACKS_MM, _ONE_LACKS_SHARE * most) else ""


def _rain(parts: Sequence[Part], span: Span, station: Station) -> tuple[Ints, Floats]:
    near = Span(span.start_min - MAX_INTERVAL_MIN, span.end_min + MAX_INTERVAL_MIN)
    # With no `tables`, tips that do not pair up add up, and so show.
    readings = Readings.merge([part.readings.within(near) for part in parts])
    periods = [period for part in parts for period in part.periods if period.span.overlaps(near)]
    return measured(Facts(station, readings, parts[0].archive, periods=periods, tables={}), span)
