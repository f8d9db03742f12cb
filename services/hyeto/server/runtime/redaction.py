"""Keeps secrets out of the log, where a library may quote a header or an address that holds one."""

import logging
import re
from collections.abc import Iterable

_HIDDEN = "***"
_PATTERNS = (r"(?<=hyeto_[0-9a-f]{12}_)\w+", r"(?<=://)[^\s/@:]*:[^\s/]*(?=@)")
_SHORTEST_PASSWORD = 8  # hiding a shorter one would hide ordinary words and numbers


class Redacting(logging.Formatter):
    def __init__(self, inner: logging.Formatter, passwords: Iterable[str]) -> None:
        super().__init__()
        self._inner = inner
        known = [re.escape(password) for password in passwords if len(password) >= _SHORTEST_PASSWORD]
        self._secret = re.compile("|".join([*_PATTERNS, *known]))

    def format(self, record: logging.LogRecord) -> str:
        return self._secret.sub(_HIDDEN, self._inner.format(record))
