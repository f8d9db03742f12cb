"""An answer again with none of the doubtful events and with all of them, to show what hangs on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

from hyeto.errors import RefusalError
from hyeto.queries.answer import Answer
from hyeto.queries.station.cloudbursts import doubtful_events
from hyeto.rain.policy import DOUBT_POLICIES, Policy
from hyeto.rain.record import Record

Row = TypeVar("Row")
NOTABLE_SHARE = 0.05  # this project's choice


class Label(NamedTuple):
    """What a value is of, in words, and its unit."""

    name: str
    unit: str


@dataclass(frozen=True)
class BothWays:
    """A value, the same with no doubtful event, and with every one. None is a value that is refused."""

    value: float | None
    without_doubtful: float | None
    with_doubtful: float | None

    @property
    def share(self) -> float:
        """How far apart the answer and the further of the two are, as a share of the smaller."""
        others = [other for other in (self.without_doubtful, self.with_doubtful) if other is not None]
        if self.value is None:
            return 0.0
        return max((abs(x - self.value) / (min(x, self.value) or 1e-9) for x in others), default=0.0)

    @property
    def is_notable(self) -> bool:
        return self.share > NOTABLE_SHARE or None in (self.value, self.without_doubtful, self.with_doubtful)


class _Peak(Protocol):
    @property
    def variable(self) -> str: ...
    @property
    def value(self) -> float: ...
    @property
    def unit(self) -> str: ...


def largest_peaks(rows: Sequence[_Peak]) -> dict[Label, float]:
    """The values by which to compare two lists of peaks."""
    largest: dict[Label, float] = {}
    for row in rows:
        label = Label(f"the largest {row.variable}", row.unit)
        largest[label] = max(row.value, largest.get(label, 0.0))
    return largest


def moved_values(
    record: Record,
    policy: Policy,
    rows: Sequence[Row],
    ask: Callable[[Policy], Answer[Row]],
    values: Callable[[Sequence[Row]], Mapping[Label, float]],
) -> dict[Label, BothWays]:
    """The `values` that doubtful events move by over 5 %. `rows` are what `ask` gives for `policy`."""
    doubtful = doubtful_events(record, policy) if policy in DOUBT_POLICIES else []
    if not doubtful:
        return {}
    own = values(rows)
    same = {policy}
    if not any(event.false_rain for event in doubtful) and policy != Policy.REVIEWED:
        same = {Policy.DEFAULT, Policy.UNCHECKED}

    def under(other: Policy) -> Mapping[Label, float]:
        try:
            return own if other in same else values(ask(other).rows)
        except RefusalError:
            return {}

    none, every = under(Policy.REVIEWED), under(Policy.UNCHECKED)
    found = {
        label: BothWays(own.get(label), none.get(label), every.get(label))
        for label in {**own, **none, **every}
    }
    return {label: moved for label, moved in found.items() if moved.is_notable}


def moved_warnings(moved: Mapping[Label, BothWays], named: int = 1) -> list[str]:
    """Gives the `named` values that move most."""
    if not moved:
        return []

    def text(label: Label) -> str:
        ways = moved[label]
        value, none, every = (
            "not given" if x is None else f"{x:,.{1 if x >= 10 else 2}f} {label.unit}".rstrip()
            for x in (ways.value, ways.without_doubtful, ways.with_doubtful)
        )
        return f"{label.name} is {value} here, {none} with none of them and {every} with all"

    most = sorted(moved, key=lambda label: -moved[label].share)[:named]
    count = f"{len(moved):,} values" if len(moved) > 1 else "a value"
    return [
        f"doubtful events move {count} by over {NOTABLE_SHARE * 100:g} %"
        f"{'. Most of all,' if len(moved) > named else ':'} {'; '.join(map(text, most))}"
    ]


def both_ways(
    record: Record,
    policy: Policy,
    ask: Callable[[Policy], Answer[Row]],
    values: Callable[[Sequence[Row]], Mapping[Label, float]],
    named: int = 3,
) -> Answer[Row]:
    """The answer for `policy`, with a warning that gives those of its `values` that move both ways."""
    answer = ask(policy)
    warnings = moved_warnings(moved_values(record, policy, answer.rows, ask, values), named)
    return replace(answer, warnings=(*answer.warnings, *warnings))
