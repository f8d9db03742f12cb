"""Dataclasses to protobuf messages and back, by the names and types of their fields.

| In Python | In the message |
|---|---|
| `start`, `end`, or a `Span` | `start_time`, `end_time` |
| an enum | the value whose name ends the same; the one member with none is `_UNSPECIFIED` |
| a tuple of pairs | a map, or repeated messages whose first fields take them |
| a field that the message lacks | the fields of its own dataclass, or one of a nested message |
| a default | a field that is not set, or an empty list or text |
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, fields, is_dataclass
from datetime import datetime
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from hyeto.errors import InputError
from hyeto.queries.storms.storm import Shape
from hyeto.rain.event import Event, Review
from hyeto.rain.minutes import Span
from hyeto.rain.station import Station
from hyeto.rpc import events
from hyeto.rpc.times import minute_to_proto, span_from_proto, time_from_proto, time_to_proto
from hyeto.v1 import stats_pb2

_Value = TypeVar("_Value")
_Descriptor = Any  # protobuf has a class for each of its implementations


class _Conversion(NamedTuple):
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]


_SAME = _Conversion(lambda value: value, lambda value: value)
_BY_HAND = {
    Event: _Conversion(events.event_to_proto, events.event_from_proto),
    Review: _Conversion(events.review_to_proto, events.review_from_proto),
}
_OTHER_NAMES = {"start": "start_time", "end": "end_time", "shape": "box", "fill": "no_fill"}
_OTHER_FORMS = {
    "box": _Conversion(lambda shape: shape == Shape.BOX, lambda box: Shape.BOX if box else Shape.CHICAGO),
    "no_fill": _Conversion(lambda fill: not fill, lambda no_fill: not no_fill),
}


def encode(value: object, message_type: type[_Value], **more: Any) -> _Value:
    """`more` are further fields of the message."""
    return message_type(**message_fields(value, message_type.DESCRIPTOR), **more)  # type: ignore[attr-defined]


def message_fields(value: object, descriptor: _Descriptor) -> dict[str, Any]:
    """Protobuf takes these in place of a nested message."""
    found: dict[str, Any] = _dataclass(type(value), descriptor).encode(value)
    return found


def decode(message: Any, kind: type[_Value]) -> _Value:
    """Raises InputError for a message that the dataclass does not accept."""
    value: _Value = _dataclass(kind, message.DESCRIPTOR).decode(message)
    return value


def station_to_proto(station: Station) -> stats_pb2.Station:
    return encode(station, stats_pb2.Station)


def station_from_proto(message: stats_pb2.Station) -> Station:
    return decode(message, Station)


class _Link(NamedTuple):
    """How one attribute is written into a message's fields, and read from the message."""

    name: str
    write: Callable[[Any, dict[str, Any]], None]
    read: Callable[[Any], Any]


def _dataclass(kind: Any, descriptor: _Descriptor) -> _Conversion:
    return _planned(kind, descriptor)


@cache
def _planned(kind: Any, descriptor: _Descriptor) -> _Conversion:
    hints = get_type_hints(kind)
    links = [_link(field, hints[field.name], descriptor) for field in fields(kind)]
    # A row's properties are sent too, for clients in other languages.
    derived = [name for name in descriptor.fields_by_name if isinstance(getattr(kind, name, None), property)]

    def encode(value: object) -> dict[str, Any]:
        found = {name: getattr(value, name) for name in derived}
        for name, write, _ in links:
            if (own := getattr(value, name)) is not None:
                write(own, found)
        return found

    return _Conversion(encode, lambda message: kind(**{name: read(message) for name, _, read in links}))


def _link(field: Field[Any], hint: Any, descriptor: _Descriptor) -> _Link:
    known = descriptor.fields_by_name
    name = field.name if field.name in known else _OTHER_NAMES.get(field.name, field.name)
    if name in known:
        return _direct(field, hint, known[name])
    if hint is Span:
        return _Link(field.name, _write_span, span_from_proto)
    if is_dataclass(hint) and all(each.name in known for each in fields(hint)):
        inline = _dataclass(hint, descriptor)
        return _Link(field.name, lambda own, found: found.update(inline.encode(own)), inline.decode)
    for outer in descriptor.fields:
        if outer.message_type and not outer.is_repeated and name in outer.message_type.fields_by_name:
            return _nested(outer.name, _link(field, hint, outer.message_type))
    raise TypeError(f"the message {descriptor.name} has no field {name}: add it, and run `make protos`")


def _write_span(span: Span, found: dict[str, Any]) -> None:
    found.update(start_time=minute_to_proto(span.start_min), end_time=minute_to_proto(span.end_min))


def _nested(outer: str, inner: _Link) -> _Link:
    return _Link(
        inner.name,
        lambda own, found: inner.write(own, found.setdefault(outer, {})),
        lambda message: inner.read(getattr(message, outer)),
    )


def _direct(field: Field[Any], hint: Any, target: _Descriptor) -> _Link:
    name, optional = target.name, NoneType in get_args(hint) and get_origin(hint) is UnionType
    if optional:
        [hint] = (each for each in get_args(hint) if each is not NoneType)
    encode, decode = _OTHER_FORMS.get(name) or _conversion(hint, target, optional)
    default = None if optional and field.default is MISSING else field.default
    is_text, is_nested = hint is str, is_dataclass(hint)

    def write(own: Any, found: dict[str, Any]) -> None:
        found[name] = encode(own)

    def read(message: Any) -> Any:
        value = getattr(message, name)
        if target.has_presence and not message.HasField(name):
            if default is MISSING and hint is datetime:
                raise InputError(f"{name} is missing")
            empty = True
        elif is_nested:
            empty = default is not None and not value.ListFields()
        else:
            empty = (is_text or target.is_repeated) and not value
        return default if empty and default is not MISSING else decode(value)

    return _Link(field.name, write, read)


def _conversion(hint: Any, target: _Descriptor, optional: bool = False) -> _Conversion:
    if get_origin(hint) is not tuple:
        return _single(hint, target, optional)
    if target.message_type and target.message_type.GetOptions().map_entry:
        return _Conversion(dict, lambda pairs: tuple(sorted(pairs.items())))
    encode, decode = _single(get_args(hint)[0], target)
    return _Conversion(lambda values: list(map(encode, values)), lambda values: tuple(map(decode, values)))


def _single(hint: Any, target: _Descriptor, optional: bool = False) -> _Conversion:
    if hint in _BY_HAND:
        return _BY_HAND[hint]
    if hint is datetime:
        return _Conversion(time_to_proto, lambda time: time_from_proto(time, target.name))
    if is_dataclass(hint):
        return _dataclass(hint, target.message_type)
    if get_origin(hint) is tuple:
        return _positional(get_args(hint), target)
    if target.enum_type:
        return _enum(hint, target, optional)
    return _Conversion(str, hint) if issubclass(hint, Enum) else _SAME


def _positional(hints: tuple[Any, ...], target: _Descriptor) -> _Conversion:
    parts = [
        (part, _single(hint, part)) for hint, part in zip(hints, target.message_type.fields, strict=False)
    ]
    needed = [part.name for part, _ in parts if part.has_presence]

    def encode(values: tuple[Any, ...]) -> dict[str, Any]:
        return {part.name: how.encode(value) for (part, how), value in zip(parts, values, strict=True)}

    def decode(message: Any) -> tuple[Any, ...]:
        if not all(map(message.HasField, needed)):
            raise InputError(f"each of {target.name} needs {' and '.join(needed)}")
        return tuple(how.decode(getattr(message, part.name)) for part, how in parts)

    return _Conversion(encode, decode)


def _enum(kind: Any, target: _Descriptor, optional: bool) -> _Conversion:
    prefix = target.enum_type.values[0].name.removesuffix("UNSPECIFIED")
    named = {value.name.removeprefix(prefix): value.number for value in target.enum_type.values}
    numbers = {member: named.get(member.name, 0) for member in kind}
    members = ({0: None} if optional else {}) | {number: member for member, number in numbers.items()}
    if len(set(numbers.values())) < len(numbers):
        raise TypeError(f"the enum {target.enum_type.name} lacks values of {kind.__name__}")

    def decode(number: int) -> Any:
        if number not in members:
            raise InputError(f"{target.name} {number} is unknown")
        return members[number]

    return _Conversion(lambda member: numbers[kind(member)], decode)
