"""Advice in its reader's language.

A message is written once, as the command line shows it: `give --timezone Europe/Oslo`. Whatever shows it to
another reader passes it through `reworded`. A flag needs a line here only if the plain rule gets it wrong.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto
from os import PathLike, fspath
from typing import TypeVar

from hyeto.errors import HyetoError
from hyeto.formats.options import CHOICES
from hyeto.queries.answer import Answer

_Row = TypeVar("_Row")


class Reader(Enum):
    COMMAND_LINE = auto()  # --rate 3
    PYTHON = auto()  # rate=3, of the functions of `import hyeto`
    CLIENT = auto()  # rate=3, of `Client.ask`
    HTTP = auto()  # rate=3, in the address
    PAGE = auto()  # has no such options, so the advice is left out


# Python's keyword, where it is not the flag's name with underscores.
KEYWORDS = {
    "attribute": "attributes",
    "outage": "down",
    "position": "positions",
    "threshold": "thresholds",
    "tls_ca": "ca_file",
}
_SWITCHES = ("consistent", "fit_theta", "fixed_days", "intervals", "merge", "tls")
_WORDS = {**CHOICES, "ratios_from": ("report", "station"), "show": ("trends",)}
_ALWAYS_TEXT = ("column", "missing", "sheet", "station", "time_column", "timezone")
_MAPPINGS = ("attributes", "positions", "thresholds")
# The commands that are queries, with their functions.
_FUNCTIONS = {"design": "design_rain", "events": "events", "series": "model_series"}
_CLIENT_METHODS = ("loads", "rebuild", "review")
_ON_A_PAGE = (
    (r"ask for design rain with --outage (\S+Z)/(\S+Z)", r"enter an outage from \1 to \2"),
    (r"--debounce-ms sets a debounce time", "the station has a debounce time"),
    (r"with `hyeto review --station \S+`", "in the review queue"),
    (r" ask `hyeto design` for ", " use the design rain of "),
)

# Users' text is in quotes, or is the file that a message starts with.
_USERS_TEXT = re.compile(
    r"""(?<!\w)'(?:[^'\\]|\\.)*'|(?<!\w)"(?:[^"\\]|\\.)*"|^[^:]*?\.[A-Za-z]\w{1,4}(?=(?:, \w+ \d+)?: )"""
)
_FLAG = r"(?<![^\s(])--(?P<flag>[a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?![\w/\\-]|\.\w)"
_COMMAND = r"(?:The command )?`hyeto (?P<command>[a-z-]+)[^`]*`"
_ADVICE = re.compile(f"{_COMMAND}|{_FLAG}")
# A value is told from the next word of the sentence by a digit, a capital or a sign.
_VALUE = re.compile(r"[ =]((?=[^\s,;)]*[A-Z0-9=/])(?!--)\S*[^\s,.;:)])")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?|[A-Z]+")
_CLAUSE_END = re.compile(r"[.;:] ")


def reworded(text: str, reader: Reader, own: Iterable[object] = ()) -> str:
    """An error, warning or refusal for this reader.

    Text in quotes stays as it is, and so does each text or path in `own`, which is what the user gave.
    """
    if reader == Reader.COMMAND_LINE or not ("--" in text or "`hyeto " in text):
        return text
    own = list(own)
    if reader == Reader.PAGE:
        return _for_page(text, own)
    parts, done = [], 0
    for found in _ADVICE.finditer(_masked(text, own)):
        if found.start() < done:
            continue
        parts.append(text[done : found.start()])
        if found["command"]:
            parts.append(_command(found["command"], reader) or text[found.start() : found.end()])
            done = found.end()
        else:
            name = found["flag"].replace("-", "_")
            values, done = _values(name, text, found.end())
            parts.append((_parameter if reader == Reader.HTTP else _keyword)(name, values))
    return "".join(parts) + text[done:]


def reworded_answer(answer: Answer[_Row], reader: Reader, own: Iterable[object] = ()) -> Answer[_Row]:
    own = list(own)
    return replace(
        answer,
        warnings=tuple(reworded(text, reader, own) for text in answer.warnings),
        refusals=tuple(reworded(text, reader, own) for text in answer.refusals),
    )


@contextmanager
def rewording_errors(reader: Reader, own: Iterable[object] = ()) -> Iterator[None]:
    try:
        yield
    except HyetoError as error:
        error.args = (reworded(str(error), reader, own),)
        raise


def _masked(text: str, own: Iterable[object]) -> str:
    """As long as the text, with users' text blanked out."""
    given = {str(fspath(each)) for each in own if isinstance(each, str | PathLike)}
    # A message may name a file without its folder, or a model by the name in its text.
    given |= {part for each in given for part in re.split(r'[/\\"]', each)}
    for each in sorted(given, key=len, reverse=True):
        if re.search("--|['\"`]", each):
            text = text.replace(each, "\0" * len(each))
    return _USERS_TEXT.sub(lambda found: "\0" * len(found[0]), text)


def _values(name: str, text: str, at: int) -> tuple[list[str], int]:
    """The value after a flag, or several with "or" between them, and where they end."""
    if name in _WORDS:
        word = f"(?:{'|'.join(_WORDS[name])})(?![\\w-])"
        found = re.compile(f"[ =]({word}(?: or {word})*)").match(text, at)
    else:
        found = None if name in _SWITCHES else _VALUE.match(text, at)
    return (found[1].split(" or "), found.end()) if found else ([], at)


def _parameter(name: str, values: list[str]) -> str:
    return f"{name}={'true' if name in _SWITCHES else ' or '.join(values).replace('+', '%2B')}"


def _keyword(name: str, values: list[str]) -> str:
    keyword = KEYWORDS.get(name, name)
    if name in _SWITCHES:
        return f"{keyword}=True"
    return f"{keyword}={' or '.join(_literal(keyword, value) for value in values)}"


def _literal(keyword: str, value: str) -> str:
    if keyword == "down":
        return f"[({', '.join(map(_quoted, value.split('/')))})]"
    if keyword in _MAPPINGS:
        key, _, numbers = value.rpartition("=")
        pair = numbers.replace(",", ", ")
        return f"{{{_quoted(key)}: {numbers if pair == numbers else f'({pair})'}}}"
    return value if keyword not in _ALWAYS_TEXT and _NUMBER.fullmatch(value) else _quoted(value)


def _quoted(value: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", value) + '"'


def _command(name: str, reader: Reader) -> str:
    """Empty for a command that only the command line has."""
    if name not in _FUNCTIONS:
        return f"client.{name}()" if reader == Reader.CLIENT and name in _CLIENT_METHODS else ""
    if reader == Reader.HTTP:
        return f"/v1/stations/ID/{name}"
    return f"hyeto.{_FUNCTIONS[name]}()" if reader == Reader.PYTHON else f'client.ask(station, "{name}")'


def _for_page(text: str, own: list[object]) -> str:
    for pattern, words in _ON_A_PAGE:
        for found in reversed(list(re.finditer(pattern, _masked(text, own)))):
            text = text[: found.start()] + found.expand(words) + text[found.end() :]
    while found_flag := re.search(_FLAG, masked := _masked(text, own)):
        before = list(_CLAUSE_END.finditer(masked, 0, found_flag.start()))
        after = _CLAUSE_END.search(masked, found_flag.end())
        if before:
            text = text[: before[-1].start()] + (text[after.start() :] if after else "")
        else:  # the flag is what the message is about
            words = f"“{found_flag['flag'].replace('-', ' ')}”"
            text = text[: found_flag.start()] + words + text[found_flag.end() :]
    return text
