"""From protobuf or JSON to rows, with the reason for each reading that is malformed."""

from collections.abc import Sequence
from dataclasses import dataclass

from hyeto.errors import InputError, LimitError
from hyeto.formats.reading_json import decode_json, parse_reading
from hyeto.rain.arrays import Ints
from hyeto.rpc.readings import MAX_BATCH_READINGS, Batch, rows_from_protos, rows_in_bulk, rows_of


@dataclass(frozen=True)
class Parsed:
    """The station and row of each well-formed reading, in the order sent, and the others by position."""

    stations: list[str]
    rows: Ints
    faults: dict[int, str]

    def fault_summary(self) -> str:
        position, reason = next(iter(self.faults.items()))
        more = f" and {len(self.faults) - 1} more" if len(self.faults) > 1 else ""
        return f"reading {position}{more}: {reason}"


def check_batch_size(count: int) -> None:
    if count > MAX_BATCH_READINGS:
        raise LimitError(
            f"the batch holds {count:,} readings, and may hold {MAX_BATCH_READINGS:,}: send it in parts"
        )


def parse_protos(batch: Batch) -> Parsed:
    if (rows := rows_in_bulk(batch)) is not None:
        return Parsed([batch.readings[0].station] * len(rows), rows, {})
    return Parsed(*rows_from_protos(batch.readings))


def json_objects(text: bytes) -> list[object]:
    """An array of readings, or one alone."""
    value = decode_json(text)
    if not isinstance(value, list | dict):
        raise InputError("the JSON must be an array of readings, or one reading")
    return value if isinstance(value, list) else [value]


def parse_objects(objects: Sequence[object]) -> Parsed:
    good, faults = [], {}
    for position, obj in enumerate(objects):
        try:
            good.append(parse_reading(obj))
        except InputError as error:
            faults[position] = str(error)
    return Parsed([station for station, _ in good], rows_of(reading for _, reading in good), faults)
