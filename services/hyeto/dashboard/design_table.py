"""Design values as a table of variables against return periods."""

from collections.abc import Sequence
from dataclasses import dataclass

from hyeto.queries.regional.site import RegionalRow
from hyeto.queries.station.design import BOTH_WAYS_COLUMNS, DesignRow
from hyeto.rain.policy import Policy

POLICIES = {
    Policy.DEFAULT: "default",
    Policy.REVIEWED: "extremes only if approved",
    Policy.UNCHECKED: "extremes even if they look false",
    Policy.APPROVED: "only approved",
    Policy.ALL: "all, even rejected",
}


@dataclass(frozen=True)
class DesignTable:
    """`rows` go by variable and unit, and then by return period. A refused value has no cell."""

    periods: list[float]
    rows: dict[tuple[str, str], dict[float, DesignRow | RegionalRow]]

    @property
    def moved(self) -> bool:
        """Whether doubtful events move any value."""
        return any(
            getattr(row, name, None) is not None
            for cells in self.rows.values()
            for row in cells.values()
            for name in BOTH_WAYS_COLUMNS
        )


def design_table(values: Sequence[DesignRow | RegionalRow]) -> DesignTable:
    table = DesignTable(sorted({row.return_period_years for row in values}), {})
    for row in values:
        table.rows.setdefault((row.variable, row.unit), {})[row.return_period_years] = row
    return table
