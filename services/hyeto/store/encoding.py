"""Stations and events as column values. Decoding gives back the very same numbers."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np

from hyeto.errors import UnavailableError
from hyeto.rain.arrays import Floats
from hyeto.rain.event import Decision, Event, FalseRain, Reason, Review
from hyeto.rain.minutes import Span, from_us, to_us
from hyeto.rain.station import Station, TipSize

_RUN = np.dtype([("um_s", "<f8"), ("minutes", "<i4")])
_EDGE = np.ones(1, dtype=np.bool_)


def encode_station(station: Station) -> str:
    return json.dumps(asdict(station), default=datetime.isoformat)


@lru_cache(maxsize=2**15)
def decode_station(text: str) -> Station:
    fields = json.loads(text)
    for name in ("start_time", "end_time"):
        fields[name] = fields[name] and datetime.fromisoformat(fields[name])
    fields["tip_changes"] = tuple(
        TipSize(datetime.fromisoformat(change["start_time"]), change["tip_mm"])
        for change in fields["tip_changes"]
    )
    return Station(**fields)


def encode_event(event: Event) -> bytes:
    """A line of JSON, then the runs of equal intensities. Equal events give equal bytes."""
    head = [
        int(event.start_min),
        event.duration_min,
        float(event.depth_mm),
        int(event.status),
        event.flags,
        int(event.rain_type),
        int(event.resolution_min),
        event.imported,
        _review_fields(event.review),
        _review_fields(event.earlier_review),
    ]
    # Only where there is any, so that an imported event has the bytes that it had in earlier versions.
    if false := event.false_rain:
        head.append([false.reason, false.depth_mm, false.spans])
    intensities = event.intensities_um_s
    edges = np.concatenate((_EDGE, intensities[1:] != intensities[:-1], _EDGE)).nonzero()[0]
    runs = np.empty(len(edges) - 1, _RUN)
    runs["um_s"], runs["minutes"] = intensities[edges[:-1]], edges[1:] - edges[:-1]
    return json.dumps(head).encode() + b"\n" + runs.tobytes()


def decode_event(data: bytes) -> Event:
    head, _, body = data.partition(b"\n")
    try:
        fields = json.loads(head.decode())
        runs = np.frombuffer(body, _RUN)
        # Checked before any memory is asked for.
        lengths = runs["minutes"].tolist()
        if sum(lengths) != fields[1] or min(lengths, default=0) < 1:
            raise ValueError("its runs do not add up to its duration")
        return _event(fields, runs["um_s"].repeat(runs["minutes"]))
    except (ValueError, TypeError, LookupError) as error:
        raise UnavailableError(
            f"the stored event {head[:40]!r} is damaged ({error}): run `hyeto rebuild`, or restore a backup"
        ) from None


def decode_events(encoded: Sequence[bytes]) -> list[Event]:
    """As `decode_event` on each, but quicker. Their intensities are parts of one array."""
    if not encoded:
        return []
    heads, _, bodies = zip(*[data.partition(b"\n") for data in encoded], strict=True)
    with suppress(ValueError, TypeError, LookupError):
        listed = json.loads(b"[%b]" % b",".join(heads))
        runs = np.frombuffer(b"".join(bodies), _RUN)
        counts, rests = np.divmod(list(map(len, bodies)), _RUN.itemsize)
        minutes = runs["minutes"].astype(np.int64)
        durations = np.add.reduceat(minutes, counts.cumsum() - counts)
        whole = counts.all() and not rests.any() and minutes.min() > 0
        if whole and durations.tolist() == [fields[1] for fields in listed]:
            intensities = runs["um_s"].repeat(minutes)
            return [
                _event(fields, intensities[end - fields[1] : end])
                for fields, end in zip(listed, durations.cumsum().tolist(), strict=True)
            ]
    return list(map(decode_event, encoded))  # which names the one that is damaged


def _event(fields: list[Any], intensities: Floats) -> Event:
    start, _, depth, status, flags, rain_type, resolution, imported, review, earlier, *false = fields
    return Event(
        start,
        intensities,
        depth,
        status,
        flags,
        rain_type,
        resolution,
        imported,
        review and decode_review(*review),
        earlier and decode_review(*earlier),
        _false_rain(*false[0]) if false else None,
    )


def _false_rain(reason: str, depth_mm: float, spans: list[list[int]]) -> FalseRain:
    return FalseRain(Reason(reason), depth_mm, tuple(Span(*span) for span in spans))


def decode_review(
    id: int,
    start_min: int,
    end_min: int,
    fingerprint: str,
    decision: str,
    who: str,
    time_us: int,
    why: str,
    source: str,
    undoes: int,
) -> Review:
    return Review(
        id,
        Span(start_min, end_min),
        fingerprint,
        Decision(decision),
        who,
        from_us(time_us),
        why,
        source,
        undoes,
    )


def _review_fields(review: Review | None) -> list[Any] | None:
    if review is None:
        return None
    time_us = to_us(review.time)
    return [
        review.id,
        *review.span,
        review.fingerprint,
        review.decision,
        review.who,
        time_us,
        review.why,
        review.source,
        review.undoes,
    ]
