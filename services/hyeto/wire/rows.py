"""Rows whose messages have the same fields by the same names."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import datetime
from typing import Any, TypeVar

from google.protobuf.timestamp_pb2 import Timestamp

from hyeto.wire.times import time_from_proto, time_to_proto

_Row = TypeVar("_Row")


def rows_to_proto(rows: Iterable[object]) -> list[Any]:
    """Each row's fields, which protobuf takes in place of a message."""
    return [
        {name: time_to_proto(v) if isinstance(v, datetime) else v for name, v in vars(row).items()}
        for row in rows
    ]


def rows_from_proto(row_type: type[_Row], messages: Iterable[object]) -> tuple[_Row, ...]:
    """An optional field that is not set is None."""
    names = [field.name for field in fields(row_type)]  # type: ignore[arg-type]
    return tuple(row_type(**(dict.fromkeys(names) | set_fields(message, *names))) for message in messages)


def set_fields(message: Any, *names: str) -> dict[str, Any]:
    """The named fields, less the optional ones that are not set."""
    values = {
        name: getattr(message, name)
        for name in names
        if not message.DESCRIPTOR.fields_by_name[name].has_presence or message.HasField(name)
    }
    return {name: time_from_proto(v) if isinstance(v, Timestamp) else v for name, v in values.items()}
