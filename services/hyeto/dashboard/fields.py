"""A form's or an address's values, read with errors that name the field."""

import math
import re
from collections.abc import Collection, Mapping
from urllib.parse import urlencode

from hyeto.errors import InputError


class Fields:
    """`defaults` stand for the values that are missing or blank."""

    def __init__(self, values: Mapping[str, str], defaults: Mapping[str, str] | None = None) -> None:
        self._given = {name: value.strip() for name, value in values.items() if value.strip()}
        self._defaults = defaults or {}

    def with_defaults(self, defaults: Mapping[str, str]) -> "Fields":
        return Fields(self._given, defaults)

    def text(self, name: str) -> str:
        return self._given.get(name, self._defaults.get(name, ""))

    def number(self, name: str, label: str) -> float:
        text = self.text(name)
        if re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", text) and math.isfinite(
            float(text)
        ):
            return float(text)
        raise InputError(f"{label} is {self._quoted(name)}, and must be a number such as 2 or 1.5")

    def whole(self, name: str, label: str, low: int, high: int) -> int:
        text = self.text(name)
        if re.fullmatch(r"[0-9]{1,18}", text) and low <= int(text) <= high:
            return int(text)
        raise InputError(f"{label} is {self._quoted(name)}, and must be a whole number from {low} to {high}")

    def choice(self, name: str, choices: Collection[str]) -> str:
        if (text := self.text(name)) in choices:
            return text
        raise InputError(
            f"{name} is {self._quoted(name)}, and must be one of {', '.join(filter(None, choices))}"
        )

    def query(self, **changes: object) -> str:
        """These values as an address's query, with some changed. An empty value is left out."""
        values = {**self._given, **{name: str(value) for name, value in changes.items()}}
        return "?" + urlencode({name: value for name, value in values.items() if value})

    def _quoted(self, name: str) -> str:
        return repr(self.text(name)[:40]) if self.text(name) else "empty"
