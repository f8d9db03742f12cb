"""An event, its flags, and a person's decision about it."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Self

import numpy as np

from hyeto.rain.arrays import Floats
from hyeto.rain.minutes import Span, clip

MM_PER_MIN = 0.06  # of 1 µm/s
# 2 mm in a minute. The slack lets exactly ten 0.2 mm tips count, also as KM2 prints them.
EXTREME_UM_S = 33.3325
FLAG_ORDER = "edtas"  # those of the KM2 format; rain/flags.py lists all
UNCHECKED, APPROVED, SUSPECT = 0, 1, 2
MEASURED, MODIFIED, ARTIFICIAL = 1, 2, 3


class Decision(StrEnum):
    APPROVE = "approve"
    REJECT = "reject"
    REPLACE = "replace"
    UNDO = "undo"


@dataclass(frozen=True)
class Review:
    """A decision about the rain of a period, which holds while that rain keeps its fingerprint.

    A replacement names its `source` station and keeps a copy of its `rain`, which is None if it was dry.
    The review on a stored event comes without that copy. An undo has the id of the decision that it `undoes`.
    """

    id: int
    span: Span
    fingerprint: str
    decision: Decision
    who: str
    time: datetime
    why: str
    source: str = ""
    undoes: int = 0
    rain: "Event | None" = field(default=None, compare=False, repr=False)


class Reason(StrEnum):
    """What shows that rain is false: the name that is stored, and the explanation that users read."""

    POURED = "poured", "it starts and stops at once, like water poured through the gauge"
    DUMP = "dump", "it came in one lone reading, like a counter's glitch or poured water"
    BOUNCE = (
        "bounce",
        "its tips come too close together, as from a bouncing switch that needs a debounce time",
    )
    STUCK = "stuck", "one high value repeats for an hour or more, as from a stuck sensor"
    INCREDIBLE = "incredible", "it is more rain than is physically credible"
    DRY_NEIGHBOURS = "dry_neighbours", "the nearest gauges were dry all that day"
    REJECTED_BEFORE = "rejected_before", "a person rejected or replaced it before its rain changed"
    UNTIMED = (
        "untimed",
        "it fell at some time while the counter was not heard from, and is put in the last day",
    )

    explanation: str

    def __new__(cls, name: str, explanation: str = "") -> Self:
        reason = str.__new__(cls, name)
        reason._value_, reason.explanation = name, explanation
        return reason


CREDIBLE = "credible"
VERDICTS = {CREDIBLE: "nothing shows that it is false"} | {each.value: each.explanation for each in Reason}


@dataclass(frozen=True)
class FalseRain:
    """The parts of an event that are shown to be false, their depth, and the reason for most of it."""

    reason: Reason
    depth_mm: float
    spans: tuple[Span, ...]


@dataclass(frozen=True, eq=False)
class Event:
    """Rain with one intensity for each minute after `start_min`.

    `review` is the decision in force; `earlier_review` one that lapsed because the rain changed.
    `resolution_min` is the step of the source, over which the intensities are constant.
    Only an event that nobody has decided has `false_rain`.
    """

    start_min: int
    intensities_um_s: Floats
    depth_mm: float
    status: int = UNCHECKED
    flags: str = ""
    rain_type: int = MEASURED
    resolution_min: int = 1
    imported: bool = False
    review: Review | None = None
    earlier_review: Review | None = None
    false_rain: FalseRain | None = None

    @property
    def duration_min(self) -> int:
        return len(self.intensities_um_s)

    @property
    def end_min(self) -> int:
        return self.start_min + len(self.intensities_um_s)

    @property
    def span(self) -> Span:
        return Span(self.start_min, self.end_min)

    @property
    def fingerprint(self) -> str:
        """Names this rain at KM2's precision, whatever its status and flags."""
        thousandths = np.rint(self.intensities_um_s * 1000).astype("<i8")
        return hashlib.sha256(b"%d:" % self.start_min + thousandths.tobytes()).hexdigest()[:16]

    @property
    def queued(self) -> bool:
        """Whether it is in the review queue: undecided, and flagged, false or changed since a decision."""
        undecided = self.review is None and self.status != APPROVED
        return undecided and bool(self.flags or self.earlier_review or self.false_rain)

    @property
    def doubtful(self) -> bool:
        """Whether it is an undecided extreme, or holds false rain."""
        return ("e" in self.flags or self.false_rain is not None) and self.queued

    @property
    def verdict(self) -> str:
        """A key of `VERDICTS` for a doubtful event, and empty for any other."""
        if not self.doubtful:
            return ""
        return self.false_rain.reason.value if self.false_rain else CREDIBLE

    @property
    def awaits_review(self) -> bool:
        """Whether it is doubtful, or has changed since it was decided."""
        return bool("e" in self.flags or self.earlier_review or self.false_rain) and self.queued

    def less_false_rain(self) -> "Event | None":
        """With its false minutes dry, or None if no rain is left."""
        if self.false_rain is None:
            return self
        kept = self.intensities_um_s.copy()
        for start, end in self.false_rain.spans:
            kept[max(start - self.start_min, 0) : max(end - self.start_min, 0)] = 0
        if not kept.any():
            return None
        return replace(self, intensities_um_s=kept, depth_mm=depth_of(kept), false_rain=None)

    def flagged(self, flags: str) -> "Event":
        """With more flags, which make an unchecked event suspect."""
        if not flags:
            return self
        status = SUSPECT if self.status == UNCHECKED else self.status
        return replace(self, flags=ordered_flags(self.flags + flags), status=status)

    def cut_to(self, period: Span) -> "Event":
        """The part within a period that it overlaps, flagged `a` if that is not all of it."""
        start, end = max(self.start_min, period.start_min), min(self.end_min, period.end_min)
        if (start, end) == self.span:
            return self
        kept = self.intensities_um_s[start - self.start_min : end - self.start_min]
        part = replace(
            self, start_min=start, intensities_um_s=kept, depth_mm=depth_of(kept), resolution_min=1
        ).flagged("a")
        if self.false_rain is None:
            return part
        spans = tuple(clip(self.false_rain.spans, part.span))
        false_mm = sum(depth_of(kept[first - start : last - start]) for first, last in spans)
        return replace(part, false_rain=FalseRain(self.false_rain.reason, false_mm, spans) if spans else None)


def depth_of(intensities_um_s: Floats) -> float:
    return round(float(intensities_um_s.sum()) * MM_PER_MIN, 6)


def ordered_flags(flags: str) -> str:
    """Each once: KM2's in their order, and then any others."""
    others = sorted(set(filter(str.isalpha, flags)).difference(FLAG_ORDER))
    return "".join([flag for flag in FLAG_ORDER if flag in flags] + others)
