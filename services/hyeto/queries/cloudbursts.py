"""What an answer says of the extreme events that nobody has reviewed."""

from hyeto.queries.answer import Basis
from hyeto.rain.record import Record


def cloudburst_warnings(record: Record, basis: Basis) -> list[str]:
    if not basis.awaiting_review:
        return []
    return [
        f"events that await review: {basis.awaiting_review}, the largest of "
        f"{basis.largest_awaiting_mm:.1f} mm. By default an extreme counts unless something shows it false"
    ]
