"""Where readings were not taken at face value, and the warnings that say so."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from hyeto.rain.minutes import ALL_TIME, DAY_MIN, Span, minute_text
from hyeto.rain.periods import Period, PeriodKind

BOUNCE_MS = 100  # this project's choice: no bucket fills again so soon
# The rain of a counter's silence is looked for this far back in other sources; this project's choice.
LONGEST_GAP_MIN = 366 * DAY_MIN


class CorrectionKind(StrEnum):
    """In the order of their warnings. A RESET is a restart by the clock, as at midnight, and brings none."""

    DISAGREEMENT = "disagreement"
    GAP = "gap"
    JUMP = "jump"
    GLITCH = "glitch"
    DIP = "dip"
    RESTART = "restart"
    REPEAT = "repeat"
    BOUNCE = "bounce"
    RESET = "reset"


class Correction(NamedTuple):
    """`counted_mm` is the rain that counts there, and `other_mm` what another reading of it would give."""

    span: Span
    kind: CorrectionKind
    counted_mm: float = 0.0
    other_mm: float = 0.0

    def as_period(self, source: int = 0) -> Period:
        """A file's counts are read before they are sent, so it states what was found in them."""
        why = f"{self.kind} {self.counted_mm:.6f} {self.other_mm:.6f}"
        return Period(self.span, PeriodKind.COUNTER_FAULT, why=why, source=source)


def stated_correction(period: Period) -> Correction | None:
    """The reverse of `as_period`; None for a period that states no correction."""
    try:
        kind, counted_mm, other_mm = period.why.split()
        span = Span(max(period.span.start_min, period.span.end_min - LONGEST_GAP_MIN), period.span.end_min)
        found = Correction(span, CorrectionKind(kind), float(counted_mm), float(other_mm))
    except ValueError:
        return None
    sound = 0 <= found.counted_mm < 1e18 and 0 <= found.other_mm < 1e18 and span.end_min < ALL_TIME.end_min
    return found if sound and period.kind == PeriodKind.COUNTER_FAULT else None


def each_once(corrections: Iterable[Correction]) -> list[Correction]:
    """In order, with the largest of those that have one kind and end."""
    rounded = (Correction(span, kind, round(a, 6), round(b, 6)) for span, kind, a, b in corrections)
    by_size = sorted(rounded, key=lambda each: (abs(each.counted_mm - each.other_mm), each))
    return sorted({(each.kind, each.span.end_min): each for each in by_size}.values())


def correction_warnings(corrections: Sequence[Correction]) -> list[str]:
    """One for each kind, with how often it happened, how much rain it concerns, and the largest case."""
    groups = ([each for each in corrections if each.kind == kind] for kind in CorrectionKind)
    return [_warning(group) for group in groups if group]


def _warning(group: Sequence[Correction]) -> str:
    sizes = [abs(each.counted_mm - each.other_mm) for each in group]
    span, kind, counted_mm, other_mm = group[sizes.index(max(sizes))]
    time, size = minute_text(span.end_min), _mm(max(sizes))
    text = {
        CorrectionKind.DISAGREEMENT: f"two sources disagree by {size} on the rain of {span}: "
        f"{_mm(counted_mm)} counts, and one of them has {_mm(other_mm)}",
        CorrectionKind.GAP: f"the counter rose by {size} while it was not heard from for over a day. "
        f"That rain is in the totals, put at {span}, but its true time is unknown, so it makes no peak",
        CorrectionKind.JUMP: f"the counter jumps by {size} at {time}, which is no credible rain or restart. "
        "The jump does not count, and counting goes on from the new value",
        CorrectionKind.GLITCH: f"the counter is off by {size} at {time} and comes back, "
        "which is skipped as a glitch",
        CorrectionKind.DIP: f"the counter dips by {size} at {time}. "
        "Rain counts again once it is past its former height",
        CorrectionKind.RESTART: f"the counter falls at {time}, which is read as a restart from 0, "
        f"with {size} of rain since",
        CorrectionKind.REPEAT: f"a frame with {size} was received again at {time}, and counts once",
        CorrectionKind.BOUNCE: f"at {time}, {size} came in tips within {BOUNCE_MS} ms of the one before, "
        "which may be switch bounce. They count unless --debounce-ms sets a debounce time",
    }[kind]
    return text + (f" ({len(group):,} such cases, of {_mm(sum(sizes))} in all)" if group[1:] else "")


def _mm(depth_mm: float) -> str:
    return f"{depth_mm:.1f} mm" if round(depth_mm, 2) == round(depth_mm, 1) else f"{depth_mm:.2f} mm"
