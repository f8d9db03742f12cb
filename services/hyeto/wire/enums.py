"""Protobuf's enum numbers, which a client may set to anything."""

from collections.abc import Mapping
from typing import TypeVar

from hyeto.errors import InputError

_Member = TypeVar("_Member")


def member_of(numbers: Mapping[_Member, int], number: int, complaint: str) -> _Member:
    for member, known in numbers.items():
        if number == known:
            return member
    raise InputError(complaint)
