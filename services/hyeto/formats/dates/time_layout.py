"""Where the fields of a written time stand. All times with the same pattern of digits share a layout."""

import re
from functools import lru_cache
from typing import NamedTuple

_ZEROS = str.maketrans("123456789", "000000000")
_NAME = r"(?P<month>[^\W\d_]{3,9})"
_ZONE = r"\s*(?P<zone>(?:UTC|GMT)?\s?[+-]00?(?::?00)?|(?![AP]M)[A-Z]{1,4})?"
_APART = r"(?:T|,?\s+(?:kl\.?\s*)?|_)"
_CLOCK = (
    rf"(?:{_APART}(?P<hour>00?)(?:[:.]?(?P<minute>00)(?:[:.](?P<second>00)(?:[.,](?P<fraction>0+))?)?"
    rf"|(?=\s*[AP]\.?M))\s*(?:(?P<half>[AP])(?:\.?M\.?|\b)|Uhr)?{_ZONE})?"
)
_WEEKDAY = (
    r"(?:(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|(?:man|tirs?|ons|tors?|fre|lør|søn)"
    r"(?:dag)?|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|mo|di|mi|do|fr|sa|so)\.?,? (?:den )?)?"
)
_PATTERNS = tuple(
    re.compile(_WEEKDAY + pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<a>0000)(?P<mark>[./-])(?P<b>00?)(?P=mark)(?P<c>00?){_CLOCK}",
        rf"(?P<a>00?)(?P<mark>[./-]) ?(?P<b>00?)(?:(?P=mark)|-) ?(?P<c>0000|00){_CLOCK}",
        rf"(?P<a>00?)[ ./-]*{_NAME}[ ./-]*(?P<c>0000|00){_CLOCK}",
        rf"{_NAME}\.? (?P<a>00?),? (?P<c>0000){_CLOCK}",
        rf"(?P<a>0000)(?P<b>00)(?P<c>00){_CLOCK}",
        rf"(?P<a>0000)(?P<b>00)(?P<c>00)[T ]?(?P<hour>00)(?:(?P<minute>00)(?P<second>00)?)?{_ZONE}",
    )
)
# English, Danish, Norwegian and German.
_MONTHS = {
    name: number
    for number, names in enumerate(
        ("jan jän", "feb", "mar mär mrz", "apr", "may maj mai", "jun", "jul", "aug", "sep", "oct okt", "nov"),
        1,
    )
    for name in names.split()
} | dict.fromkeys(("dec", "des", "dez"), 12)


class TimeLayout(NamedTuple):
    """`fields` has the date's a, b and c as written, and any of hour, minute, second, fraction and zone.

    A month that is written as a name stands in `month`, and `a` is then the day. `half` is A, P or empty.
    """

    fields: dict[str, slice]
    month: int
    half: str

    @property
    def year_first(self) -> bool:
        return bool(self.fields["a"].stop - self.fields["a"].start == 4)


def layout_of(value: str) -> TimeLayout | None:
    return _layout(value.translate(_ZEROS)) if len(value) < 64 else None


@lru_cache(maxsize=1024)
def _layout(template: str) -> TimeLayout | None:
    for pattern in _PATTERNS:
        if match := pattern.fullmatch(template):
            found = {name: text for name, text in match.groupdict().items() if text}
            month = _MONTHS.get(found["month"][:3].lower()) if "month" in found else 0
            if month is not None:
                fields = {name: slice(*match.span(name)) for name in found}
                return TimeLayout(fields, month, found.get("half", "").upper())
    return None
